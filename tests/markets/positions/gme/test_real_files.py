"""GME's own files. Every expected figure is quoted from the file."""

from collections import Counter
from datetime import date

import pytest

from markets.common.quantities import EMPTY
from markets.positions.gme.formats.datasets import Key
from markets.positions.gme.formats.reading import Choice, figures_of, read_results
from tests.markets.positions.gme.reading import ZONES, as_upload, figures, notes, plain, read, spot

SATURDAY = date(2025, 12, 20)


@pytest.fixture
def gme(reference_data):
    return reference_data / "gme"


def test_the_xml_of_prices_holds_each_hour_for_its_four_quarters(gme):
    prices = read(gme / "20210830MGPPrezzi.xml")
    assert {key[:3] for key in prices} == {(date(2021, 8, 30), "MGP", "prices")}
    assert len(prices) == 22
    assert [spot(prices, quarter, "PUN")[0] for quarter in (1, 4, 5, 96)] == figures(
        "114.90568", "114.90568", "106.22343", "123.9416"
    )
    assert spot(prices, 1, "NORD") + spot(prices, 1, "SICI") == figures("104.51", "130")


def test_the_xml_of_quantities_has_purchases_and_sales(gme):
    volumes = read(gme / "20210902MGPQuantita.xml")
    assert spot(volumes, 1, "NORD") == figures("15962.843", "12140.941")
    assert spot(volumes, 1, "TOTALE") == figures("29464.322", "25298.322")
    assert spot(volumes, 96, "SARD")[:1] == figures("1055.705")


def test_the_xml_of_limits_has_directions_and_zones_that_no_longer_exist(gme):
    limits = read(gme / "20170201MGPLimitiTransito.xml")
    assert len(limits) == 1056 // 24
    assert spot(limits, 1, "CNOR", "CORS") == figures("300", "1")
    assert spot(limits, 96, "XFRA", "FRAN") == figures("3200", "1")
    assert Key(date(2017, 2, 1), "MGP", "limits", "ROSN", "SICI") in limits


def test_the_apis_prices_are_by_quarter_hours(gme):
    prices = read(gme / "MGP_ME_ZonalPrices_2025-12-20.csv")
    found = [spot(prices, 72, zone)[0] for zone in ("PUN", "NORD", "SICI")]
    assert found == figures("126.71962", "124.86", "129.76")
    assert spot(prices, 95, "XGRE") + spot(prices, 96, "XGRE") == figures("102.67", "102.43")


def test_the_apis_transits_keep_gmes_direction_and_sign(gme):
    transits = read(gme / "MGP_ME_Transits_2025-12-20.csv")
    assert len(transits) == 21
    assert spot(transits, 40, "CNOR", "NORD") == figures("-1774.7")
    assert spot(transits, 96, "CALA", "SICI") == figures("1095.235")
    rows = (gme / "MGP_ME_Transits_2025-12-20.csv").read_text().splitlines()[1:]
    assert {key[3:] for key in transits} == {tuple(row.split(",")[4:6]) for row in rows}


def test_a_row_of_the_apis_limits_holds_both_directions(gme):
    limits = read(gme / "MGP_ME_TransmissionLimits_2025-12-20.csv")
    assert spot(limits, 40, "CSUD", "SUD") == figures("2400", "0")
    assert spot(limits, 40, "SUD", "CSUD") == figures("4876", "0")


def test_the_totals_of_msd_and_mb_tell_null_from_zero(gme):
    msd = read(gme / "MSD_ME_MSDExAnteResults_2025-12-20.csv")
    assert spot(msd, 32, "CNOR") == figures("78", "0", "88", "88", None, None)
    assert spot(msd, 1, "CNOR") == [None] * 6
    mb = read(gme / "MB_ME_MBResults_2025-12-20.csv")
    assert {key[:3] for key in mb} == {(SATURDAY, "MB", "mb")}
    assert spot(mb, 27, "CALA", "AS") == figures("0", "13.224", "0", "0", "0", "0", *["119.78"] * 2)
    assert spot(mb, 84, "CALA", "TT") == figures("0", "0", "0", "7.134", *[None] * 4)


def test_the_year_2025_has_35040_periods_with_its_days_of_92_and_100(gme):
    year = read(gme / "prezzi_2025_15min.csv.gz")
    pun = {key.day: series[0] for key, series in year.items() if key.zone == "PUN"}
    assert len(year) == 365 * 21
    assert sum((series != EMPTY).sum() for series in pun.values()) == 35_040
    assert Counter(map(len, pun.values())) == {96: 363, 92: 1, 100: 1}
    assert pun[date(2025, 1, 1)][0] == 138_698_580
    assert pun[date(2025, 3, 30)][[7, 8, 91]].tolist() == [116_500_000, 112_520_000, 119_790_000]
    assert pun[date(2025, 10, 26)][[8, 12, 99]].tolist() == [92_831_400, 82_340_000, 66_329_940]


def test_the_yearly_table_and_the_api_agree_on_the_day_that_both_hold(gme):
    of_year = read(gme / "prezzi_2025_15min.csv.gz", Choice("MGP", SATURDAY, SATURDAY))
    of_api = read(gme / "MGP_ME_ZonalPrices_2025-12-20.csv")
    assert len(of_year) == 21
    assert plain(of_year) == plain({key: of_api[key] for key in of_year})


@pytest.fixture
def archive(reference_data):
    return reference_data / "gme-archive"


def test_the_workbook_of_2026_has_means_of_seven_decimals(archive):
    path = archive / "Anno 2026_12.xlsx"
    month = read(path)
    assert len(month) == 31 * 21
    # 119.3218175 in hour 10, and 83.9075675 in hour 13.
    assert month[Key(date(2026, 1, 2), "MGP", "prices", "PUN")][0, 36] == 119_321_818
    assert month[Key(date(2026, 1, 3), "MGP", "prices", "SICI")][0, 48] == 83_907_568
    assert notes(path)["rounded"]["count"] == 1391


def test_the_workbook_of_2004_has_zones_that_are_gone(archive):
    table = read_results(as_upload(archive / "Anno2004_12.xlsx"), ZONES)
    assert [(note.code, note.facts) for note in table.notes] == [
        ("unknown_zones", {"names": "CALB, E_NE, E_NW, PBNF, TBRV"})
    ]
    year = figures_of(table.frame)
    assert len(year) == 275 * 17
    assert year[Key(date(2004, 4, 1), "MGP", "prices", "PUN")][0, 0] == 35_449_741
    assert year[Key(date(2004, 10, 31), "MGP", "prices", "NORD")].shape == (1, 100)


def test_the_xml_of_flows_lists_each_link_from_both_ends(archive):
    flows = read(archive / "20170224MGPTransiti.xml")
    assert len(flows) == 1056 // 24 // 2
    assert spot(flows, 1, "CNOR", "NORD") + spot(flows, 96, "CNOR", "NORD") == figures(
        "2094.768", "2200"
    )
    assert spot(flows, 1, "CNOR", "CSUD") == figures("-2700")
    # The file has -912.025 from SICI to ROSN, and -619 from SLOV to BSP.
    assert spot(flows, 1, "SICI", "ROSN") == figures("-912.025")
    assert spot(flows, 1, "BSP", "SLOV") == figures("619")
