import csv
import gzip
import json
import os
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from io import StringIO
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from django.core.management import CommandError, call_command

from markets.auctions.management.commands import clear_auction
from markets.auctions.rules.book import DAY_AHEAD_PRICE_LIMITS, MICRO
from markets.auctions.rules.clearing import clear
from markets.auctions.rules.pun import pun_index
from markets.auctions.table_clearing.market import market_of
from markets.auctions.table_clearing.reading import read_offers
from markets.common.tables import Upload
from markets.common.vocabulary import GEOGRAPHIC_ZONES

CASES = Path(__file__).with_name("cases")
HEADER = "offer,zone,side,minutes,period,quantity_mw,price,min_ratio"
LIMITS_HEADER = "from_zone,to_zone,period,limit_mw"


@pytest.fixture
def run(tmp_path):
    """Takes paths or lists of lines, and gives the summary with each file's rows."""

    def path_of(table, name, header):
        if isinstance(table, Path):
            return str(table)
        lines = table if table[0].startswith("offer,") else [header, *table]
        (tmp_path / name).write_text("\n".join(lines))
        return str(tmp_path / name)

    def run(offers, limits=None, *options):
        arguments = [path_of(offers, "offers.csv", HEADER), "--out", str(tmp_path / "out")]
        if limits:
            arguments += ["--limits", path_of(limits, "limits.csv", LIMITS_HEADER)]
        output = StringIO()
        call_command("clear_auction", *arguments, *options, stdout=output, stderr=StringIO())
        files = {
            path.stem: path.read_text().splitlines()[1:] for path in (tmp_path / "out").iterdir()
        }
        return json.loads(output.getvalue()) | files

    return run


def last_cells(lines):
    return [float(line.rsplit(",", 1)[1]) for line in lines]


def test_a_full_link_splits_prices_and_an_open_range_gives_its_middle(run):
    result = run(CASES / "split/offers.csv", CASES / "split/limits.csv")
    assert last_cells(result["accepted"]) == [70, 30, 40, 60, 100, 0, 40, 60]
    assert result["prices"] == [
        "CNOR,1,80.000000",
        "CNOR,2,50.000000",
        "NORD,1,20.000000",
        "NORD,2,50.000000",
    ]
    assert result["flows"] == ["NORD,CNOR,1,30.000", "NORD,CNOR,2,60.000"]
    assert result["pun"] == ["1,56.000000", "2,50.000000"]
    assert result["welfare_eur"] == "198550.00"


@pytest.mark.parametrize(
    ("case", "accepted", "prices", "welfare", "rejected"),
    [
        ("block", [8, 7, 0, 15], [80], "860.00", ["K1"]),
        ("lengths", [10] * 5 + [20] * 4, [70, 70, 70, 10], "950.00", []),
        ("priority", [2, 10, 12], [30], "210.00", []),
    ],
)
def test_the_worked_cases(run, case, accepted, prices, welfare, rejected):
    result = run(CASES / case / "offers.csv")
    assert (last_cells(result["accepted"]), last_cells(result["prices"])) == (accepted, prices)
    assert (result["welfare_eur"], result["gap"]) == (welfare, 0)
    assert result["paradoxically_rejected"] == rejected


def test_the_real_book_clears_at_the_published_prices_in_22_hours(run, reference_data, tmp_path):
    folder, offers = reference_data / "mgp-2024-12-31", tmp_path / "real.csv"
    offers.write_bytes(gzip.decompress((folder / "offers.csv.gz").read_bytes()))
    result = run(offers, folder / "limits.csv")

    def by_place(lines):
        return {(zone, int(hour)): Decimal(price) for zone, hour, price in csv.reader(lines)}

    ours = by_place(result["prices"])
    published = by_place((folder / "published.csv").read_text().splitlines()[1:])
    for hour in set(range(1, 25)) - {20, 21}:
        for zone in GEOGRAPHIC_ZONES:
            assert abs(ours[zone, hour] - published[zone, hour]) <= Decimal("0.005"), (zone, hour)


def test_the_index_of_gmes_own_result_is_the_published_pun(reference_data):
    folder = reference_data / "mgp-2024-12-31"
    content = gzip.decompress((folder / "offers.csv.gz").read_bytes())
    offers = read_offers(Upload("offers.csv", content), DAY_AHEAD_PRICE_LIMITS)
    book, _ = market_of(offers.frame, None, DAY_AHEAD_PRICE_LIMITS)
    awarded_mw = pl.read_csv(content, infer_schema_length=None)["gme_awarded_mw"].to_numpy()
    published = pl.read_csv(folder / "published.csv").sort("period").pivot("zone", index="period")
    prices = published.select(book.zones).to_numpy().T

    index = pun_index(book, np.rint(awarded_mw * 1000).astype(int), (prices * MICRO).astype(int))
    assert index / MICRO == pytest.approx(published["PUN"].to_numpy(), abs=0.01)


def test_the_command_needs_no_settings(tmp_path):
    command = [sys.executable, "manage.py", "clear_auction", "-", "--out", tmp_path / "a/b"]
    output = subprocess.check_output(
        command,
        input=(CASES / "block/offers.csv").read_bytes(),
        env=os.environ | {"DJANGO_SETTINGS_MODULE": "nowhere"},
    )
    assert json.loads(output)["paradoxically_rejected"] == ["K1"]
    assert (tmp_path / "a/b/prices.csv").read_text() == "zone,period,price\nNORD,1,80.000000\n"


def test_the_lower_code_wins_a_tie_whatever_the_order_of_rows(run):
    result = run(["Z,SUD,sell,15,1,5,30,", "A,SUD,sell,15,1,5,30,", "B,SUD,buy,15,1,6,,"])
    assert result["accepted"] == ["Z,1,1.000", "A,1,5.000", "B,1,6.000"]


def test_a_limit_for_one_period_overrides_the_limit_for_all(run):
    offers = ["S,NORD,sell,60,1,9,30,", "B1,SUD,buy,30,1,9,,", "B2,SUD,buy,30,2,9,,"]
    offers.append("T,NORD,sell,30,1,9,40,")
    result = run(offers, ["NORD,SUD,2,3", "NORD,SUD,,5", "NORD,SUD,9,1"])
    assert result["flows"] == ["NORD,SUD,1,5.000", "NORD,SUD,2,3.000"]


def test_the_index_leaves_out_virtual_zones_and_purchases_not_for_withdrawal(run):
    rows = ["offer,zone,side,minutes,period,quantity_mw,price,withdrawal"]
    for zone, price, withdrawal in (("NEW", 10, ""), ("SUD", 20, "no"), ("FRAN", 30, "yes")):
        rows += [f"S{zone},{zone},sell,60,2,9,{price},", f"B{zone},{zone},buy,60,2,1,,{withdrawal}"]
    assert run(rows)["pun"] == ["2,10.000000"]


def test_a_zone_that_the_registry_does_not_know_is_noted():
    upload = Upload("offers.csv", f"{HEADER}\nS,NORDD,sell,15,1,5,9,".encode())
    [note] = read_offers(upload, DAY_AHEAD_PRICE_LIMITS).notes
    assert "Did you mean NORD?" in note.describe()


def test_the_intraday_auctions_have_wider_price_limits(run):
    result = run(["S,SUD,sell,15,1,5,-900,", "B,SUD,buy,15,1,9,,"], None, "--market", "MI-A")
    assert last_cells(result["prices"]) == [9999]


def test_a_code_cannot_become_a_formula_or_a_second_cell(run):
    result = run(['"=1+1",SUD,sell,15,1,5,9,', '"a;b",SUD,buy,15,1,5,,'])
    assert result["accepted"] == ["'=1+1,1,5.000", '"a;b",1,5.000']


@pytest.mark.parametrize(
    ("offers", "limits", "words"),
    [
        (["S,SUD,sell,45,1,5,9,"], None, "offers.csv.*2.*minutes.*not 45"),
        (["S,SUD,sell,60,26,5,9,"], None, "period 26 of 60"),
        (["S,SUD,sell,15,1,5,,"], None, "sale needs a price"),
        (["S,SUD,sell,15,1,5,4000.01,"], None, "price.*4000"),
        (["S,SUD,sell,15,1,-5,9,"], None, "quantity_mw"),
        (["S,SUD,sell,15,1,5,9,1.5"], None, "min_ratio"),
        (["S,SUD,sell,15,1,5,9,", "S,SUD,sell,15,2,5,9,"], None, "S is also in row 2"),
        (["K,SUD,sell,15,1,5,9,1", "K,SUD,sell,15,1,5,9,1"], None, "repeats row 2"),
        (["K,SUD,sell,15,1,5,9,1", "K,SUD,sell,15,2,5,8,1"], None, "price.*Block K"),
        (["K,SUD,sell,15,1,5,9,", "K,SUD,sell,15,2,5,9,1"], None, "min_ratio.*Block K"),
        (["S,SUD,sell,15,1,5,9,"], ["SUD,SUD,,5"], "limits.csv.*both ends are SUD"),
        (["S,SUD,sell,15,1,5,9,"], ["SUD,NORD,,5", "SUD,NORD,,6"], "repeats row 2"),
        (["S,SUD,sell,15,1,5,9,"], ["SUD,NORD,,-5"], "limit_mw"),
        (["S,SUD,sell,60,1,5,9,"], ["SUD,NORD,96,5"], "Row 2 of the limits.*96 of 60 minutes"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(run, tmp_path, offers, limits, words):
    with pytest.raises(CommandError, match=f"(?s){words}"):
        run(offers, limits)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("seconds", ["-1", "nan", "soon"])
def test_a_time_limit_is_a_number_of_seconds(run, seconds):
    with pytest.raises(CommandError, match="not a number of seconds"):
        run(CASES / "block/offers.csv", None, f"--time-limit={seconds}")


def test_a_file_in_place_of_the_folder_is_named(run, tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(CommandError, match="Cannot write in"):
        run(CASES / "block/offers.csv")


def test_a_result_that_fails_the_verifier_is_not_written(run, tmp_path, monkeypatch):
    def wrongly(*arguments):
        clearing = clear(*arguments)
        return replace(clearing, accepted_kw=clearing.accepted_kw + 1)

    monkeypatch.setattr(clear_auction, "clear", wrongly)
    with pytest.raises(CommandError, match="out of balance"):
        run(CASES / "block/offers.csv")
    assert not list((tmp_path / "out").iterdir())


def test_the_thin_book_clears_with_no_fallback(run):
    # Nobody buys d's first quarter, so nobody sells a its own, and c finds no buyer.
    result = run(CASES / "thin/offers.csv")
    assert (last_cells(result["accepted"]), result["fallback"]) == ([0] * 7, None)


def test_a_fallback_names_its_offers(tmp_path):
    output, notes = StringIO(), StringIO()
    lines = ["S1,sell,8,10,", "S2,sell,10,80,", "K1,sell,10,40,1", "B1,buy,15,100,"]
    header = "zone,minutes,period,offer,side,quantity_mw,price,min_ratio"
    (tmp_path / "in.csv").write_text("\nNORD,60,1,".join([header, *lines]))
    arguments = (tmp_path / "in.csv", "--out", tmp_path, "--time-limit", "0")
    call_command("clear_auction", *map(str, arguments), stdout=output, stderr=notes)
    fallback = {"stage": "without-blocks", "cause": "time-limit", "offers": ["K1"]}
    assert json.loads(output.getvalue())["fallback"] == fallback
    assert "the result without blocks stands. Likely caused by: K1." in notes.getvalue()


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ((), [8, 0, 8]),
        (("--ties", "pro-rata"), [2, 6, 8]),
        (("--rules", "tide-2026"), [2, 6, 8]),
        (("--rules", "tide-2026", "--ties", "in-turn"), [8, 0, 8]),
    ],
)
def test_ties_follow_the_flag_or_else_the_rulebook(run, options, expected):
    offers = ["a,NORD,sell,60,1,10,50,", "b,NORD,sell,60,1,30,50,", "c,NORD,buy,60,1,8,90,"]
    assert last_cells(run(offers, None, *options)["accepted"]) == expected


def test_the_rulebook_gives_the_floor(run):
    offers = ["a,NORD,sell,60,1,10,-600,", "b,NORD,buy,60,1,8,90,"]
    assert last_cells(run(offers, None, "--rules", "tide-2026")["prices"]) == [-600]
    with pytest.raises(CommandError, match="price"):
        run(offers)
