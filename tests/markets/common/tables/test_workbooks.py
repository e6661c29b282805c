from datetime import UTC, date, datetime
from io import BytesIO

import pytest
import xlsxwriter

from markets.common.tables import Layout, day, instant
from tests.markets.common.tables.samples import (
    MEANING,
    SHEET,
    edited,
    faults,
    meaning,
    read,
    workbook,
)

FORMULA = workbook([SHEET[0], ["A", "SUD", 1, "=1+1"]])


def test_title_rows_and_margins_keep_the_sheets_row_numbers():
    table = read(workbook([[], ["Nomine"], *([None, *row] for row in SHEET)]))
    assert table.frame.drop("row").rows() == MEANING
    assert table.frame["row"].to_list() == [4, 5, 6, 7]


def test_number_cells_are_not_subject_to_the_decimal_mark_of_text_cells():
    sent = workbook([["unit", "zone", 1, 2, 3], [12, "SUD", 1.125, "2,5", 0.1 + 0.2]])
    assert meaning(sent) == [
        ("12", "SUD", 1, 1_125),
        ("12", "SUD", 2, 2_500),
        ("12", "SUD", 3, 300),
    ]


def test_date_cells_are_days_and_italian_times():
    sent = workbook([["day", "at"], [date(2026, 3, 29), datetime.fromisoformat("2026-07-01")]])
    assert meaning(sent, Layout((day("day"), instant("at")))) == [
        (date(2026, 3, 29), datetime(2026, 6, 30, 22, tzinfo=UTC))
    ]


def test_a_formula_without_a_stored_value_is_not_an_empty_cell():
    assert faults(FORMULA) == [(2, "nomination_mw", "formula_without_value")]


def test_the_zero_that_a_program_stores_for_an_uncomputed_formula_is_not_a_value():
    output = BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, SHEET[0])
        sheet.write_row(1, 0, ["A", "SUD", 1, "=1+1"])
    assert faults(output.getvalue()) == [(2, "nomination_mw", "formula_without_value")]


def test_a_formula_reads_as_its_stored_value():
    assert meaning(edited(FORMULA, b"</f><v />", b"</f><v>2</v>")) == [("A", "SUD", 1, 2_000)]


def test_an_error_cell_is_not_an_empty_cell():
    sent = workbook([SHEET[0], ["A", "SUD", 1, "#DIV/0!"]])
    assert faults(sent) == [(2, "nomination_mw", "spreadsheet_error")]


def test_formulas_in_ignored_columns_do_no_harm():
    sent = workbook([[*SHEET[0], "total"], *([*row, "=1+1"] for row in SHEET[1:])])
    assert meaning(sent) == MEANING


def test_a_sheet_may_claim_more_than_it_fills():
    claimed = edited(workbook(SHEET), b"A1:D5", b"A1:XFD1048576")
    styled = b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    assert meaning(edited(claimed, b"</sheetData>", styled)) == MEANING


def test_a_value_in_the_far_corner_is_refused_before_the_sheet_is_loaded():
    corner = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    sent = edited(workbook(SHEET), b"</sheetData>", corner)
    assert faults(sent) == [(None, None, "too_many_cells")]


def test_the_one_visible_sheet_with_the_table_is_read():
    assert meaning(workbook(SHEET, readme=[["How to fill in"]], hidden=SHEET, empty=[])) == MEANING


def test_two_sheets_with_the_table_are_refused():
    assert faults(workbook(SHEET, copy=SHEET)) == [(None, None, "several_sheets")]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"<worksheet", b'<!DOCTYPE worksheet [<!ENTITY a "b">]><worksheet'),
        (b"<sheetData>", b"<a>" * 50 + b"</a>" * 50 + b"<sheetData>"),
        (b"<worksheet", b"<!-- --><!DOCTYPE worksheet><worksheet"),
        (b"<sheetData>", b"<!-- -->" + b"<a>" * 50 + b"</a>" * 50 + b"<sheetData>"),
    ],
    ids=["DTD", "depth", "DTD after a comment", "depth after a comment"],
)
def test_xml_with_a_dtd_or_over_50_levels_is_refused(old, new):
    assert faults(edited(workbook(SHEET), old, new)) == [(None, None, "unsafe_xml")]
