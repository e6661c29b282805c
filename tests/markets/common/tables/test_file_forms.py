import gzip

import pytest

from markets.common.tables import Layout, code, encodings, limits, megawatts, number, text
from tests.markets.common.tables.samples import (
    CLEAN,
    HEADER,
    ITALIAN,
    MEANING,
    SHEET,
    faults,
    meaning,
    read,
    refusal,
    workbook,
    zipped,
)

FORMS = {
    "clean": CLEAN,
    "semicolons and decimal commas": ITALIAN,
    "semicolons and decimal points": CLEAN.replace(",", ";"),
    "pasted cells": ITALIAN.replace(";", "\t").replace("\n", "\r\n"),
    "pipes": CLEAN.replace(",", "|"),
    "sep line": "sep=;\r\n" + ITALIAN,
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r", 1).replace("\n", "\r\n", 1),
    "no last line end": CLEAN.rstrip(),
    "Ctrl-Z": CLEAN + "\x1a",
    "UTF-8 with BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16 LE": ("\ufeff" + CLEAN).encode("utf-16-le"),
    "UTF-16 BE": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped({"a.csv": CLEAN.encode()}),
    "zip from a Mac": zipped({"d/": b"", "d/a.csv": CLEAN.encode(), "__MACOSX/d/._a.csv": b"x"}),
    "XLSX": workbook(SHEET),
    "XLSX gzipped": gzip.compress(workbook(SHEET)),
    "XLSX zipped": zipped({"a.xlsx": workbook(SHEET)}),
    "header case and padding": CLEAN.replace(HEADER, " UNIT ,Zone\xa0,Period, Nomination MW\n"),
    "Italian header": CLEAN.replace(HEADER, "Unità,Zona,Periodo,Nomina (MW)\n"),
    "header with a wrapped cell": CLEAN.replace("nomination_mw", '"Nomina\n[MW]"'),
    "columns reversed": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.split("\n")),
    "title rows": '"Nomine, bozza\nZona;NORD\n\n;;;\n' + ITALIAN,
    "unknown column": CLEAN.replace("\n", ",comment\n"),
    "unnamed first column": "," + CLEAN.replace("\n", "\n9,").removesuffix("9,"),
    "empty rows": CLEAN.replace("\n", "\n\n  \n"),
    "rows of separators": CLEAN.replace("\n", "\n,,,\n,,,,,,,,\n"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "trailing separator in some rows": CLEAN.replace("12.5", "12.5,"),
    "last empty cell left off": CLEAN.replace("2,\n", "2\n"),
    "header repeated": CLEAN.replace("Città", HEADER + "Città", 1),
    "padding": CLEAN.replace(",", " , "),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\r\n' for line in CLEAN.splitlines()),
    "padded quotes": CLEAN.replace("NORD", ' "NORD" '),
    "quoted decimal commas": CLEAN.replace("12.5", '"12,5"').replace("-1234.567", '"-1.234,567"'),
    "keyword case": CLEAN.replace("NORD", "Nord"),
    "decomposed accent": CLEAN.replace("à", "a\u0300"),
    "wide": "unit,zone,1,2\n007,NORD,12.5,0\nCittà,SUD,-1234.567,\n",
    "wide, lettered and out of order": "Q2;unità;zona;Q01\n0;007;NORD;12,5\n;Città;SUD;-1234,567\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_reads_like_the_clean_one(form):
    assert meaning(FORMS[form]) == MEANING


REFUSALS = {
    "empty": (b"", (None, None, "no_rows")),
    "header only": (HEADER + "\n,,,\n", (None, None, "no_rows")),
    "missing column": ("unit,period,nomination_mw\nA,1,2", (1, "zone", "missing_column")),
    "misspelt column": (CLEAN.replace("period", "peroid"), (1, "peroid", "misspelt_column")),
    "other unit": (CLEAN.replace("_mw", "_gw"), (1, "nomination_gw", "misspelt_column")),
    "column twice": (CLEAN.replace("_mw", "_mw,Zona"), (1, "Zona", "duplicate_column")),
    "bare decimal comma": (CLEAN.replace("12.5", "12,5"), (2, None, "extra_cells")),
    "many extra cells": (CLEAN.replace("12.5", "12,,,,5"), (2, None, "extra_cells")),
    "open quote": (CLEAN.replace("Città", '"Città', 1), (4, None, "malformed_row")),
    "empty code": (HEADER + " ,SUD,1,1", (2, "unit", "empty_cell")),
    "UTF-16 without BOM": (CLEAN.encode("utf-16-le"), (None, None, "unknown_encoding")),
    "cut gzip": (gzip.compress(CLEAN.encode())[:-9], (None, None, "damaged_file")),
    "cut XLSX": (workbook(SHEET)[:-90], (None, None, "damaged_file")),
    "two files in a zip": (zipped({"a": b"1", "b": b"2"}), (None, None, "not_one_file")),
    "XLS": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", (None, None, "unsupported_format")),
    "ODS": (zipped({"mimetype": b"", "content.xml": b""}), (None, None, "unsupported_format")),
}


@pytest.mark.parametrize("form", REFUSALS)
def test_a_faulty_file_is_refused_with_row_column_and_cause(form):
    sent, fault = REFUSALS[form]
    assert faults(sent) == [fault]


def test_a_bare_decimal_comma_does_not_slip_into_an_empty_last_column():
    layout = Layout((megawatts("max_mw"), code("bsp", required=False)))
    assert faults("max_mw,bsp\n10,\n12,5,\n", layout) == [(3, None, "extra_cells")]
    assert meaning("max_mw,bsp\n10,,\n12,5,\n", layout) == [(10_000, None), (12_000, "5")]


def test_a_single_column_may_have_decimal_commas():
    assert meaning("Prezzo (€/MWh)\n12,5\n", Layout((number("price", 2),))) == [(1250,)]


def test_rows_are_numbered_as_lines_of_the_file():
    layout = Layout((code("unit"), text("remark")))
    assert read("Title\n\nunit,remark\nA,x\n\nB,y\n", layout).frame["row"].to_list() == [4, 6]
    wrapped = read('unit,remark\nA,"x\ny"\nB,z\n', layout)
    assert wrapped.frame.rows() == [("A", "x\ny", 2), ("B", "z", 4)]


def test_a_misspelt_optional_column_is_not_ignored():
    layout = Layout((code("unit"), code("portfolio", required=False)))
    assert "Did you mean portfolio?" in str(refusal("unit,portfolo\nA,B", layout))


def test_another_tables_column_is_ignored_and_noted():
    table = read("brp,bsp\nA,B\n", Layout((code("brp"), code("unit", required=False))))
    assert table.frame.rows() == [("A", None, 2)]
    assert table.present == {"brp"}
    assert [(note.code, note.facts) for note in table.notes] == [
        ("ignored_columns", {"names": "bsp"})
    ]


def test_a_columns_own_name_beats_anothers_alias():
    layout = Layout((code("unit", aliases=("impianto",)), code("session"), code("market")))
    assert meaning("market,sessione,Impianto\nM,S,U", layout) == [("U", "S", "M")]


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped({"a.csv": data})])
def test_the_size_limit_holds_once_unzipped_but_not_for_commands(monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    sent = pack(CLEAN.encode() + b"\n" * 1000)
    assert faults(sent) == [(None, None, "too_large")]
    assert read(sent, limited=False).frame.height == 4


@pytest.mark.parametrize(
    "sent",
    [CLEAN, workbook(SHEET), [dict(zip(SHEET[0], row, strict=True)) for row in SHEET[1:]]],
    ids=["CSV", "XLSX", "records"],
)
def test_the_row_limit_holds_but_not_for_commands(monkeypatch, sent):
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    assert faults(sent) == [(None, None, "too_many_rows")]
    assert read(sent, limited=False).frame.height == 4


def test_a_small_file_cannot_claim_a_vast_grid():
    sent = HEADER.strip() + "," * 10_000 + "\n" * 100_000
    assert faults(sent) == [(None, None, "too_many_cells")]


def test_the_values_of_a_wide_table_are_limited_but_not_for_commands(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SERIES_VALUES", 4)
    two_rows = "unit,zone,1,2\nA,SUD,1,2\n,,,\nB,SUD,3,4\n"
    assert read(two_rows).frame.height == 4
    assert faults(two_rows + "C,SUD,5,6\n") == [(None, None, "too_many_cells")]
    assert read(two_rows + "C,SUD,5,6\n", limited=False).frame.height == 6


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_character_may_straddle_the_pieces_in_which_a_file_is_decoded(monkeypatch, encoding):
    monkeypatch.setattr(encodings, "MEGABYTE", 1)
    assert meaning(CLEAN.encode(encoding)) == MEANING


def test_a_zip_of_countless_entries_is_refused_before_they_are_listed(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILES", 1)
    assert faults(zipped({str(n): b"" for n in range(50)})) == [(None, None, "too_many_files")]
