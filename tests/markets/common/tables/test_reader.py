from datetime import date, datetime
from decimal import Decimal

import polars as pl
import pytest

from markets.common.faults import Fault, Forbidden
from markets.common.tables import Findings, Layout, code, day, flag, instant, integer, megawatts
from tests.markets.common.tables.samples import (
    CLEAN,
    HEADER,
    MEANING,
    SHEET,
    faults,
    meaning,
    read,
    refusal,
)

RECORD = {"unit": "A", "zone": "SUD", "period": 1}


def test_all_faults_are_counted_and_the_first_100_given_in_row_order():
    refused = refusal(HEADER + "".join(f"U{n},EST,1,x\n" for n in range(150)))
    assert refused.total == 300
    assert [fault.row for fault in refused.faults] == [2 + n // 2 for n in range(100)]


def test_a_duplicate_names_both_rows_even_beside_other_faults():
    refused = refusal(HEADER + "A,SUD,1,x\nB,SUD,1,1\n A,SUD,1.0,2\n")
    assert [fault.code for fault in refused.faults] == ["not_a_number", "duplicate_row"]
    assert (
        refused.faults[1].describe() == "row 4: This row repeats row 2: both have unit A, period 1."
    )


def test_unreadable_keys_are_not_duplicates_of_each_other():
    found = faults(HEADER + "A,SUD,x,1\nA,SUD,y,1\n")
    assert found == [(2, "period", "not_a_number"), (3, "period", "not_a_number")]


def test_a_key_of_two_columns_lets_operators_share_a_reference_but_empty_cells_are_equal():
    layout = Layout((code("brp", blank=True), code("reference")), key=("brp", "reference"))
    assert faults("brp,reference\nA,1\nB,1\n,1\n,1", layout) == [(5, None, "duplicate_row")]


def test_min_above_max_is_refused():
    layout = Layout((megawatts("min_mw"), megawatts("max_mw")), ordered=(("min_mw", "max_mw"),))
    refused = refusal("min_mw,max_mw\n5,5\n5.001,5.0\n", layout)
    assert str(refused) == "row 3, column min_mw: min_mw 5.001 is above max_mw 5.000."


def test_absent_optional_columns_are_null_and_typed():
    optional = (
        megawatts("min_mw", required=False),
        day("day", required=False),
        instant("at", required=False),
        flag("active", required=False),
    )
    layout = Layout((code("unit"), *optional))
    for sent in ("unit\nA", "unit,min_mw,day,at,active\nA,,,,"):
        frame = read(sent, layout).frame
        assert frame.rows() == [("A", None, None, None, None, 2)]
        assert frame.dtypes[1:] == [
            pl.Int64,
            pl.Date,
            pl.Datetime("us", "UTC"),
            pl.Boolean,
            pl.Int64,
        ]


def test_a_wide_table_tells_its_period_columns():
    table = read("unit,zone,P3,P4\nA,SUD,1,2")
    assert (table.wide_from, table.wide_periods, read(CLEAN).wide_periods) == (3, 4, None)
    assert table.present == {"unit", "zone", "period", "nomination_mw"}


def test_empty_wide_cells_are_left_out_where_a_value_cannot_be_blank():
    layout = Layout((code("unit"), integer("period", 1, 100), megawatts("up_mw")), wide="up_mw")
    assert meaning("unit,1,2,3\nA,,0, \n", layout) == [("A", 2, 0)]
    assert faults("unit,1\nA,\n", layout) == [(None, None, "no_rows")]


def test_a_wide_fault_names_the_sheets_row_and_column_once():
    assert faults("unit,zone,Q1,Q2\nA,EST,1,2\nB,SUD,1,x\nB,SUD,1,2\n") == [
        (2, "zone", "unknown_keyword"),
        (3, "Q2", "not_a_number"),
        (4, None, "duplicate_row"),
    ]


def test_period_columns_are_unique_and_start_at_one():
    found = faults("unit,zone,0,1,P1\nA,SUD,1,2,3")
    assert found == [(1, "0", "no_such_period"), (1, "P1", "duplicate_column")]


def test_records_read_like_a_file_and_are_numbered_from_one():
    table = read([dict(zip(SHEET[0], row, strict=True)) for row in SHEET[1:]])
    assert table.frame.rows() == [(*row, number) for number, row in enumerate(MEANING, 1)]


def test_records_take_typed_values():
    layout = Layout((megawatts("min_mw"), day("day"), instant("at"), flag("active")))
    at = datetime.fromisoformat("2026-10-25T02:30+01:00")
    record = {"min_mw": Decimal("1.250"), "day": date(2026, 1, 2), "at": at, "active": False}
    assert meaning([record], layout) == [(1_250, date(2026, 1, 2), at, False)]


def test_in_records_a_point_is_the_decimal_mark_without_a_note():
    table = read([RECORD | {"nomination_mw": "1.250"}])
    assert (table.frame["nomination_kw"].item(), table.notes) == (1_250, [])


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("12,5", "not_a_number"),
        ("1,234.5", "not_a_number"),
        (True, "not_a_number"),
        (Decimal("NaN"), "not_finite"),
        ([1], "not_a_value"),
        ("\ud800", "not_a_value"),
    ],
    ids=["comma", "thousands", "bool", "NaN", "list", "surrogate"],
)
def test_records_refuse_other_notations(value, cause):
    assert faults([RECORD | {"nomination_mw": value}]) == [(1, "nomination_mw", cause)]


def test_records_refuse_unknown_keys_and_rows_that_are_not_mappings():
    assert faults([RECORD | {"nomination_mw": 1, "extra": 1}]) == [
        (None, "extra", "unknown_column")
    ]
    assert faults([RECORD, "row"]) == [(2, None, "not_a_row")]
    assert faults([]) == [(None, None, "no_rows")]


def test_a_period_that_a_wide_record_does_not_name_is_not_an_empty_value():
    sent = [{"unit": "A", "zone": "SUD", "1": None}, {"unit": "B", "zone": "SUD", "2": 5}]
    assert meaning(sent) == [("A", "SUD", 1, None), ("B", "SUD", 2, 5_000)]


def test_the_callers_check_sees_readable_rows_and_is_reported_with_the_readers_faults():
    def check(table):
        findings = Findings()
        findings.add_unknown(table.frame, "unit", ["A"])
        findings.raise_if_any()

    refused = refusal(HEADER + "B,SUD,1,1\nC,SUD,1,x\n", check=check)
    assert [(each.row, each.code) for each in refused.faults] == [
        (2, "unknown_code"),
        (3, "not_a_number"),
    ]


def test_a_check_that_forbids_stays_a_matter_of_permission():
    def check(table):
        raise Forbidden(Fault("no_title", "No title."))

    assert isinstance(refusal(CLEAN, check=check), Forbidden)


def test_a_garbled_or_missing_period_header_does_not_drop_its_values():
    assert faults("unit,zone,9,1O,11\nA,SUD,1,2,3") == [(1, "1O", "misspelt_column")]
    assert faults("unit,zone,,2\nA,SUD,1,2") == [(1, "#3", "misspelt_column")]
    assert meaning("unit,zone,remark,49,total\nA,SUD,x,1,1") == [("A", "SUD", 49, 1_000)]
