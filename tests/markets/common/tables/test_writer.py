import csv
from datetime import UTC, date, datetime
from decimal import Decimal
from io import BytesIO, StringIO
from unittest.mock import patch

import openpyxl
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from markets.common.tables import (
    Layout,
    day,
    escape_text,
    flag,
    instant,
    number,
    text,
    write_csv,
    write_xlsx,
)
from markets.common.tables.formulas import escape
from tests.markets.common.tables.samples import (
    meaning,
)

TEXTS = ["=1+1", "+39", "-x", "@a", "'=1", "'a", "007", 'a,"b"', "a;=1", "a\nb", "-1.5", "Città"]


def test_csv_has_commas_decimal_points_and_iso_days():
    row = ["A", -5, Decimal("-12.500"), Decimal("1E+3"), True, date(2026, 3, 29), None]
    assert write_csv("abcdefg", [row]) == b"a,b,c,d,e,f,g\nA,-5,-12.500,1000,true,2026-03-29,\n"


def test_text_in_csv_does_not_become_a_formula():
    cells = ["=1+1", "+1", "-1+1", "@a", " =1", "-1.5", "a"]
    safe = ["'=1+1", "'+1", "'-1+1", "'@a", "' =1", "-1.5", "a"]
    assert write_csv(["=h"], [[cell] for cell in cells]).decode().splitlines() == ["'=h", *safe]
    escaped = pl.DataFrame({"cell": [*cells, None]}).select(escape_text(pl.col("cell")))
    assert escaped["cell"].to_list() == [*safe, None]


def test_text_is_quoted_against_a_spreadsheet_that_splits_at_semicolons():
    assert write_csv(["h"], [["a;=1"]]) == b'h\n"a;=1"\n'


CELLS = (
    st.sampled_from([*TEXTS, "", "a\r", "a\tb"]),
    st.sampled_from(["A", "", "=1", None, date(2026, 3, 29)]),
    st.none() | st.integers() | st.decimals(),
    st.sampled_from([Decimal("1.0"), Decimal("1.00"), Decimal("0E-8"), Decimal("1E+3"), 1]),
    st.sampled_from([0, 1, True, 1.5, None, datetime(2026, 10, 25, tzinfo=UTC)]),
)
COLUMNS = st.lists(st.sampled_from(CELLS), max_size=3)
ROWS = COLUMNS.flatmap(lambda cells: st.lists(st.tuples(*cells), max_size=5))


def line_by_itself(row):
    def shown(value):
        if isinstance(value, str):
            return escape(value)
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, date):
            return value.isoformat()
        return "" if value is None else format(value, "f" if isinstance(value, Decimal) else "")

    cells, line = list(map(shown, row)), StringIO()
    quoting = csv.QUOTE_ALL if set("".join(cells)) & set(";\t\r") else csv.QUOTE_MINIMAL
    csv.writer(line, lineterminator="\n", quoting=quoting).writerow(cells)
    return line.getvalue().encode()


@given(ROWS, ROWS)
def test_a_rows_line_does_not_depend_on_the_rows_beside_it(some, more):
    rows = [("a", "b"), *some, *more]
    with patch("markets.common.tables.writer._ROWS_AT_ONCE", 3):
        assert write_csv(rows[0], iter(rows[1:])) == b"".join(map(line_by_itself, rows))


def test_in_xlsx_text_stays_text_and_a_negative_number_a_number():
    content = write_xlsx(["a", "b"], [["=1+1", Decimal("-1.5")]])
    cells = openpyxl.load_workbook(BytesIO(content)).active[2]
    assert [(cell.data_type, cell.value) for cell in cells] == [("s", "=1+1"), ("n", -1.5)]


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
def test_what_is_written_reads_back_unchanged(write):
    columns = (text("t"), number("n", 3), number("big", 2), day("d"), instant("i"), flag("f"))
    layout = Layout((*columns, text("e", blank=True)))
    rest = (date(2026, 3, 29), datetime(2026, 10, 25, 0, 30, tzinfo=UTC), False, None)
    rows = [(each, Decimal("-1.250"), Decimal("9007199254740993.01"), *rest) for each in TEXTS]
    content = write([column.name for column in layout.columns], rows)
    assert meaning(content, layout) == [(t, -1_250, 900719925474099301, *rest) for t in TEXTS]
