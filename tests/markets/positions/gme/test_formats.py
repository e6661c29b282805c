"""What Congrua writes reads back the same, and a bad file is refused with its place."""

import json
from base64 import b64encode
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from io import BytesIO

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from markets.common.calendar import period_count
from markets.common.quantities import EMPTY
from markets.common.tables.containers import pack
from markets.positions.gme.formats import writing
from markets.positions.gme.formats.datasets import DATASETS, LIMITS, PRICES, VOLUMES, Key
from markets.positions.gme.formats.reading import Choice
from tests.markets.positions.gme.reading import faults, figures, notes, plain, read, spot

SHORT, ORDINARY, LONG = date(2026, 3, 29), date(2026, 3, 10), date(2026, 10, 25)
NAMES = {
    ("Zone",): [("NORD", ""), ("SUD", "")],
    ("From", "To"): [("CNOR", "NORD"), ("NORD", "AUST")],
    ("Zone", "ServiceType"): [("NORD", "AS"), ("NORD", "TT")],
}
WRITERS = {
    "xml": lambda dataset, days: writing.as_xml(dataset, days)[1],
    "json": writing.as_json,
    "csv": writing.as_csv,
    "xlsx": writing.as_workbook,
}
HEADER = "flowdate,hour,period,market,zone,price\n"
FLOWS = "flowdate,hour,from,to,transit\n20260310,1,"


def invented(dataset, day, minutes, seed):
    """A session that covers the afternoon, or else the whole day."""
    random, session = np.random.default_rng(seed), dataset.sessions[seed % len(dataset.sessions)]
    made = {}
    for names in NAMES[dataset.keys]:
        shape = (len(dataset.measures), period_count(day, minutes))
        series = random.integers(-(10**6), 10**6, shape).repeat(minutes // 15, axis=1)
        series[:, : 48 * (seed % 2)] = EMPTY
        made[Key(day, session, dataset.name, *names)] = series
    return writing.Day(day, session, dataset, minutes, made)


@pytest.mark.parametrize(
    ("dataset", "form"),
    [
        (name, form)
        for name, dataset in DATASETS.items()
        for form in WRITERS
        if form != "xml" or dataset in writing.XML_FILES
    ],
)
@settings(max_examples=2)
@given(lengths=st.tuples(*[st.sampled_from([15, 30, 60])] * 2), seed=st.integers(0, 1000))
def test_what_is_written_reads_back_the_same(dataset, form, lengths, seed):
    days = [
        invented(DATASETS[dataset], day, minutes, seed)
        for day, minutes in zip((SHORT, LONG), lengths, strict=True)
    ]
    content = WRITERS[form](DATASETS[dataset], days)
    assert plain(read(content)) == plain(days[0].figures | days[1].figures)


@pytest.mark.parametrize("name", ["20210830MGPPrezzi.xml", "20210902MGPQuantita.xml"])
def test_the_xml_has_gmes_name_and_passes_for_gmes_own(reference_data, name):
    path = reference_data / "gme" / name
    real = read(path)
    day, session, dataset, *_ = next(iter(real))
    written = writing.Day(day, session, DATASETS[dataset], 60, real)
    file_name, content = writing.as_xml(written.dataset, [written])

    def records(xml):
        return [
            (record.tag, {each.tag: float(each.text.replace(",", ".")) for each in record[2:]})
            for record in etree.fromstring(xml)[1:]
        ]

    assert file_name == name
    assert records(content) == records(path.read_bytes())


def test_the_xml_is_valid_against_the_schema_that_it_carries():
    root = etree.fromstring(writing.as_xml(LIMITS, [invented(LIMITS, LONG, 15, 0)])[1])
    schema = etree.XMLSchema(etree.fromstring(etree.tostring(root[0])))
    root.remove(root[0])
    assert schema.validate(root), schema.error_log


def test_a_yearly_workbook_gives_its_three_sheets_and_leaves_the_others():
    workbook = openpyxl.Workbook()
    workbook.active.title = "Legenda"
    sheets = {"Prezzi-Prices": 99.5, "Acquisti-Purchases": 7, "Vendite-Sales": 8, "HHI": 1200}
    for title, value in sheets.items():
        first = "PUN" if title == "Prezzi-Prices" else "Totale Italia\n/Total Italy"
        sheet = workbook.create_sheet(title)
        sheet.append(["   Data/Date\n(YYYYMMDD)", "Ora\n/Hour", first, "NORD"])
        sheet.append([20261025, 25, value * 2, value])
    workbook.save(content := BytesIO())
    found = read(pack([("Anno 2026.xlsx", content.getvalue())]))
    assert {key[2:4]: series[:, 96].tolist() for key, series in found.items()} == {
        ("prices", "PUN"): [199_000_000],
        ("prices", "NORD"): [99_500_000],
        ("volumes", "TOTALE"): [14_000, 16_000],
        ("volumes", "NORD"): [7000, 8000],
    }


def test_the_apis_whole_answer_is_read_with_numbers_or_strings():
    rows = [
        {"FlowDate": "20230323", "Hour": "2", "Period": "0", "Zone": "CALA", "Price": "128.69"},
        {"FlowDate": 20230323, "Hour": 3, "Period": 0, "Zone": "CALA", "Price": 0.1, "Notes": None},
    ]
    zipped = b64encode(pack([("data.json", json.dumps(rows).encode())])).decode()
    prices = read(json.dumps({"formatType": ".json.zip", "ContentResponse": zipped}))
    found = [spot(prices, quarter, "CALA")[0] for quarter in (4, 5, 8, 9)]
    assert found == figures(None, "128.69", "128.69", "0.1")


def test_in_a_zip_with_hours_and_quarters_the_quarters_prevail():
    hours, quarters = (invented(PRICES, ORDINARY, minutes, 0) for minutes in (60, 15))
    files = [writing.as_xml(PRICES, [day]) for day in (quarters, hours)]
    assert [name for name, _ in files] == ["20260310MGPPrezzi15.xml", "20260310MGPPrezzi.xml"]
    assert plain(read(pack(files))) == plain(quarters.figures)


def test_a_transit_named_from_the_other_end_changes_its_sign():
    transits = read("flowdate,hour,from,to,transit\n20260310,1,NORD,CNOR,250.5\n")
    assert spot(transits, 1, "CNOR", "NORD") == figures("-250.5")


@pytest.mark.parametrize(
    ("there", "back", "flow"),
    [("-7.5", "0", "-7.5"), ("0", "7.5", "-7.5"), ("7.5", "-7.5", "7.5"), ("0", "0", "0")],
)
def test_a_link_that_is_listed_from_both_ends_has_one_flow(there, back, flow):
    transits = read(f"{FLOWS}CNOR,NORD,{there}\n20260310,1,NORD,CNOR,{back}\n")
    assert len(transits) == 1
    assert spot(transits, 1, "CNOR", "NORD") == figures(flow)


def test_a_blank_flow_is_not_read_as_the_0_of_the_other_end():
    cells = ["1,CNOR,NORD,5", "1,NORD,CNOR,0", "2,CNOR,NORD,", "2,NORD,CNOR,0"]
    cells += ["3,CNOR,NORD,0", "3,NORD,CNOR,"]
    transits = read("flowdate,hour,from,to,transit\n" + "".join(f"20260310,{c}\n" for c in cells))
    flows = [spot(transits, quarter, "CNOR", "NORD") for quarter in (1, 5, 9)]
    assert flows == [figures("5"), figures(None), figures("0")]


@settings(max_examples=25)
@given(st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=9), st.integers(6, 9))
def test_a_published_figure_is_rounded_half_away_from_zero_and_counted(drawn, decimals):
    prices = [Decimal(each).scaleb(-decimals - 2) for each in drawn]
    prices += map(Decimal, ["1.0000005", "-1.0000005", "1.00000049", "1.00000001", "1.5"])
    rounded = [price.quantize(Decimal("1e-6"), ROUND_HALF_UP) for price in prices]
    file = "data,ora,NORD\n" + "".join(f"20260310,{n},{p:f}\n" for n, p in enumerate(prices, 1))
    found = read(file)
    assert [spot(found, 4 * n + 1, "NORD")[0] for n in range(len(prices))] == rounded
    assert notes(file)["rounded"]["count"] == sum(map(Decimal.__ne__, prices, rounded))


def test_a_volume_is_rounded_to_the_kw_and_an_exact_file_has_no_note():
    file = "flowdate,hour,zone,purchased,sold\n20260310,1,NORD,%s,null\n"
    assert spot(read(file % "10.0625"), 1, "NORD") == figures("10.063", None)
    assert notes(file % "10.0625") == {"rounded": {"count": 1, "rounded": "10.063"}}
    assert notes(file % "10.0620") == notes(file % "0.30000000000000004") == {}


@pytest.mark.parametrize(
    "file",
    [
        "data,ora,CALB,NORD,E_NW\n20260310,1,x,2,3\n",
        "data,ora,CALB_VENDITE,NORD,E_NW_ACQUISTI\n20260310,1,1,2,3\n",
        "data,ora,zona,price\n20260310,1,calb,x\n20260310,1,NORD,2\n20260310,1,E_NW,3\n",
        pack([("a", "data,ora,NORD\n20260310,1,2\n"), ("b", f"{FLOWS}CALB,E_NW,1\n")]),
    ],
    ids=["columns", "volumes", "rows", "links"],
)
def test_an_unknown_zone_is_left_out_with_a_note(file):
    assert [key.zone for key in read(file)] == ["NORD"]
    assert notes(file) == {"unknown_zones": {"names": "CALB, E_NW"}}


def test_a_file_of_unknown_zones_alone_is_refused_with_their_names():
    assert [code for code, *_ in faults(f"{FLOWS}CALB,SUD,1\n")] == ["no_rows", "unknown_zones"]


def test_days_outside_the_range_are_not_judged():
    bad = "20260309,26,NORD,x\n20260311,1,CALB,1\n20260311,,,1.00000001\n"
    files = [f"data,ora,zona,price\n{rows}" for rows in (f"{bad}20260310,1,NORD,2\n", bad)]
    zipped, choice = pack(zip("ab", files, strict=True)), Choice("MGP", ORDINARY, ORDINARY)
    assert spot(read(zipped, choice), 1, "NORD") == figures("2")
    assert notes(zipped, choice) == {}
    assert ("out_of_range", 2, "a: hour") in faults(zipped)


def test_an_hours_price_is_the_mean_of_its_quarters_if_it_has_all_four():
    day = writing.Day(ORDINARY, "MGP", PRICES, 60, {})
    assert day.by_periods(np.array([1, 2, 2, 1, 5, 5, 5, EMPTY])).tolist() == [2, EMPTY]


def xml(*records):
    lines = (f"<Prezzi><Data>20260310</Data>{record}</Prezzi>" for record in records)
    return "\n".join(["<NewDataSet>", "<schema/>", *lines, "</NewDataSet>"])


def whole_day(day, count, row="{day},{n},1\n"):
    return "".join(row.format(day=day, n=n) for n in range(1, count + 1))


@pytest.mark.parametrize(
    ("file", "fault"),
    [
        (HEADER + "20260310,1,1,MGP,NORD 1,1\n", ("unknown_code", 2, "zone")),
        (HEADER + "20260310,1,1,MSD,NORD,1\n", ("unknown_code", 2, "session")),
        (HEADER + "20260310,1,9,MGP,NORD,1\n", ("bad_period", 2, "period")),
        (HEADER + "20260329,24,93,MGP,NORD,1\n", ("no_such_period", 2, "period")),
        (HEADER + "20260310,,,MGP,NORD,1\n", ("missing_value", 2, "period")),
        (HEADER + "20260310,1,1,MGP,,1\n", ("empty_cell", 2, "zone")),
        (HEADER + "20260310,1,1,MGP,NORD,NaN\n", ("not_finite", 2, "price")),
        (HEADER + "20260310,1,1,MGP,NORD,1\n" * 2, ("duplicate", 3, "period")),
        ("data,ora,PUN\n" + whole_day(20261025, 24), ("wrong_period_count", 25, "period")),
        ("data,periodo,PUN\n" + whole_day(20260310, 24), ("ambiguous_period", 25, "period")),
        ("data,ora,price\n20260310,1,1\n", ("missing_column", None, "zone")),
        ("data,ora,colour\n20260310,1,red\n", ("missing_column", None, None)),
        ("data,ora,PUN,NORD_VENDTE\n20260310,1,1,1\n", ("misspelt_column", 1, "NORD_VENDTE")),
        ("data,ora,PUN,ORAA\n20260310,1,1,1\n", ("misspelt_column", 1, "ORAA")),
        (FLOWS + "CNOR,NORD,5\n20260310,1,NORD,CNOR,5\n", ("contradictory_flows", 3, "transit")),
        (FLOWS + "CNOR,NORD,5\n20260310,1,CNOR,NORD,0\n", ("duplicate", 3, "period")),
        ("data,ora,Totale,NORD\n20260310,1,1,1\n", ("ambiguous_table", None, "TOTALE")),
        ("data,ora,da,a,limite\n20260310,1,SUD,SUD,1\n", ("unknown_link", 2, "to")),
        (xml("<Ora>1</Ora><SUD>1,5</SUD>", "<Ora>2</Ora><SUD>x</SUD>"), ("not_a_number", 4, "SUD")),
        (xml("<Ora>1</Ora><SUD>1</SUD><SUD>2</SUD>"), ("duplicate", 3, "SUD")),
        (xml("<Ora>1</Ora><SUD>1</NORD>"), ("malformed_xml", 3, None)),
        (xml("<a>" * 60 + "</a>" * 60), ("too_deep", 3, None)),
        ('<!DOCTYPE a [<!ENTITY e "e">]>' + xml(), ("has_dtd", 1, None)),
        ("<PIPEDocument/>", ("unknown_document", 1, "PIPEDocument")),
        (xml(), ("no_rows", None, None)),
        ('[{"FlowDate": 2', ("malformed_json", None, None)),
        ("[" * 5000 + "]" * 5000, ("malformed_json", None, None)),
        ('{"resultRequest": "No", "contentResponse": null}', ("unknown_document", None, None)),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_a_bad_file_is_refused_with_its_line_and_column(file, fault):
    assert faults(file) == [fault]


def test_a_fault_in_a_zip_names_its_file():
    good, bad = xml("<Ora>1</Ora><SUD>1</SUD>"), xml("<Ora>26</Ora><SUD>1</SUD>")
    assert faults(pack([("a.xml", good), ("b.xml", bad)])) == [("out_of_range", 3, "b.xml: hour")]
    other = xml("<Ora>1</Ora><SUD>2</SUD>")
    assert faults(pack([("a.xml", good), ("b.xml", other)])) == [("duplicate", None, None)]


def test_more_than_a_year_is_refused():
    days = (date.fromordinal(ORDINARY.toordinal() + n) for n in range(367))
    rows = "".join(f"{day},1,NORD,1,2\n" for day in days)
    header = ",".join(["flowdate", "hour", "zone", *(m.field for m in VOLUMES.measures)])
    assert faults(f"{header}\n{rows}") == [("too_many_days", None, "day")]
