"""Zips of several files, workbooks of several tables, and records taken out of a file."""

import gzip

import pytest

from markets.common.faults import Refused
from markets.common.tables import Layout, Records, Upload, limits, megawatts, read_table
from markets.common.tables.containers import pack, unpack_all
from markets.common.tables.workbook import sheet_names
from markets.common.tables.writer import write_workbook

POWER = Layout((megawatts("power_mw"),))
WORKBOOK = write_workbook({"up": (["power_mw"], [[1]]), "down": (["power_mw"], [[-2]])})


def test_each_file_of_a_zip_is_unpacked_and_a_workbook_stays_whole():
    files = [("in/a.csv", b"a"), (".DS_Store", b""), ("b.gz", gzip.compress(b"b"))]
    assert unpack_all(Upload("z", pack(files))) == [Upload("a.csv", b"a"), Upload("b.gz", b"b")]
    assert unpack_all(Upload("w", WORKBOOK)) == [Upload("w", WORKBOOK)]


@pytest.mark.parametrize(
    ("limit", "value", "code"),
    [("MAX_BYTES", 1500, "too_large"), ("MAX_FILES", 1, "too_many_files")],
)
def test_the_limits_hold_for_all_the_files_together(monkeypatch, limit, value, code):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(Refused) as caught:
        unpack_all(Upload("z", pack((name, gzip.compress(bytes(1000))) for name in "ab")))
    assert caught.value.faults[0].code == code


def test_a_named_sheet_is_read_among_others_that_are_alike():
    assert sheet_names(WORKBOOK) == ["up", "down"]
    assert read_table(Upload("w", WORKBOOK, "down"), POWER).frame["power_kw"].to_list() == [-2000]


def test_records_that_are_not_strict_are_read_as_a_files_cells():
    table = read_table(Records([{"power_mw": "1,5", "colour": "red"}], strict=False), POWER)
    assert table.frame["power_kw"].to_list() == [1500]
    assert [note.code for note in table.notes] == ["ignored_columns"]
