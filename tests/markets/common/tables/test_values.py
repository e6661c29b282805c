from datetime import UTC, date, datetime

import pytest

from markets.common.tables import (
    Layout,
    code,
    day,
    flag,
    instant,
    integer,
    keyword,
    megawatts,
    number,
    text,
)
from tests.markets.common.tables.samples import (
    faults,
    meaning,
    one_column,
    read,
    refusal,
    values,
)

MW = megawatts("min_mw", blank=True)
PERIOD = integer("period", 1, 100)
DAY = day("day")
AT = instant("registered_at")
SIDE = keyword("side", ["injection", "pumped-hydro"], {"immissione": "injection"})
SPRING = date(2026, 3, 29)


@pytest.mark.parametrize(
    ("column", "cell", "expected"),
    [
        (MW, "12.5", 12_500),
        (MW, "12,5", 12_500),
        (MW, "1.234,567", 1_234_567),
        (MW, "1,234.567", 1_234_567),
        (MW, "1\u202f234,5", 1_234_500),
        (MW, "1.000.000", 1_000_000_000),
        (MW, "+5", 5_000),
        (MW, "−5", -5_000),
        (MW, ",5", 500),
        (MW, "1.5E+02", 150_000),
        (MW, "1.50000", 1_500),
        (MW, "0.30000000000000004", 300),
        (MW, "0,0999999999999943", 100),
        (MW, "5.551115123125783e-17", 0),
        (MW, "0", 0),
        (MW, "", None),
        (number("amount", 2), "9007199254740993.01", 900719925474099301),
        (PERIOD, "7.0", 7),
        (PERIOD, "7,0", 7),
        (PERIOD, "07", 7),
        (code("brp", upper=True), " 00a ", "00A"),
        (code("brp"), "NA", "NA"),
        (SIDE, "INJECTION", "injection"),
        (SIDE, "Immissione", "injection"),
        (SIDE, "Pumped hydro", "pumped-hydro"),
        (flag("active"), "SÌ", True),
        (flag("active"), "0", False),
        (DAY, "2026-03-29", SPRING),
        (DAY, "29/03/2026", SPRING),
        (DAY, "20260329", SPRING),
        (DAY, "2026-03-29 00:00:00", SPRING),
        (DAY, "1/2/2026", date(2026, 2, 1)),
        (AT, "2026-10-25T02:00:00+02:00", datetime(2026, 10, 25, 0, tzinfo=UTC)),
        (AT, "2026-10-25T02:00+01:00", datetime(2026, 10, 25, 1, tzinfo=UTC)),
        (AT, "2026-10-25T02:00:00.25Z", datetime(2026, 10, 25, 2, 0, 0, 250_000, tzinfo=UTC)),
        (AT, "01/07/2026 9.30", datetime(2026, 7, 1, 7, 30, tzinfo=UTC)),
    ],
)
def test_a_cell_reads_as_what_it_means(column, cell, expected):
    assert values(column, cell) == [expected]


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        (MW, "12 MW", "not_a_number"),
        (MW, "1_000", "not_a_number"),
        (MW, "1.2.3", "not_a_number"),
        (MW, "12,34.5", "not_a_number"),
        (MW, "-", "not_a_number"),
        (MW, "NaN", "not_finite"),
        (MW, "-inf", "not_finite"),
        (MW, "1.2345", "too_many_decimals"),
        (MW, "1.0000000001", "too_many_decimals"),
        (MW, "0.3333333333333333", "too_many_decimals"),
        (MW, "1000000.001", "out_of_range"),
        (MW, "1e999", "out_of_range"),
        (megawatts("max_mw", low=0), "-1", "out_of_range"),
        (megawatts("max_mw"), "", "empty_cell"),
        (PERIOD, "96.7", "not_an_integer"),
        (PERIOD, "0", "out_of_range"),
        (code("brp"), "A\x07", "control_character"),
        (code("brp", max_length=2), "ABC", "too_long"),
        (text("remark"), "\x1b[0m", "control_character"),
        (SIDE, "up", "unknown_keyword"),
        (flag("active"), "2", "not_a_flag"),
        (DAY, "03/29/2026", "not_a_day"),
        (DAY, "29/03/26", "not_a_day"),
        (DAY, "2026-02-30", "not_a_day"),
        (DAY, "2026-03-28T23:00:00Z", "not_a_day"),
        (DAY, "0001-01-01", "out_of_range"),
        (AT, "2026-03-29", "not_an_instant"),
        (AT, "2026-02-30T10:00:00Z", "not_an_instant"),
        (AT, "2026-03-29 02:30", "time_does_not_exist"),
        (AT, "2026-10-25 02:30", "ambiguous_time"),
    ],
)
def test_a_cell_that_is_not_of_its_kind_is_refused_by_name(column, cell, cause):
    assert faults(*one_column(column, cell)) == [(2, column.name, cause)]


def test_an_unknown_keyword_names_the_nearest():
    assert "Did you mean injection?" in str(refusal(*one_column(SIDE, "injetcion")))


@pytest.mark.parametrize("mark", ".,")
def test_a_lone_mark_that_could_be_either_is_the_decimal_mark_and_is_noted(mark):
    table = read(*one_column(MW, "3", f"1{mark}250"))
    assert table.frame["min_kw"].to_list() == [3_000, 1_250]
    assert [(note.code, note.facts["mark"]) for note in table.notes] == [
        ("decimal_mark_assumed", mark)
    ]


def test_one_number_anywhere_settles_the_mark_for_the_file():
    assert values(MW, *["1.250"] * 500, "0,5") == [1_250_000] * 500 + [500]
    table = read(*one_column(MW, *["1,250"] * 500, "0,5"))
    assert (table.frame["min_kw"][0], table.notes) == (1_250, [])


def test_the_mark_is_settled_across_columns_and_a_thousands_mark_is_noted():
    table = read("min_mw;max_mw\n0,5;1.250", Layout((MW, megawatts("max_mw"))))
    assert table.frame.rows() == [(500, 1_250_000, 2)]
    assert [note.code for note in table.notes] == ["thousands_mark_read"]


def test_a_period_with_a_point_does_not_overrule_decimal_commas():
    assert meaning("period;min_mw\n7.0;12,5", Layout((PERIOD, MW))) == [(7, 12_500)]


def test_the_numbers_with_the_rarer_of_two_decimal_marks_are_refused():
    sent = one_column(MW, "1.5", "2,5", "3,5")
    assert faults(*sent) == [(2, "min_mw", "mixed_decimal_marks")]


def test_two_marks_that_nothing_tells_apart_are_refused():
    assert faults(*one_column(MW, "1.250", "1,250")) == [(3, "min_mw", "ambiguous_decimal_mark")]
