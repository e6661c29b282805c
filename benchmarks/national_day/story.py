"""Who sends what, and when, from the morning of the eve to the end of the flow day."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import NamedTuple

import polars as pl

from benchmarks.national_day import tables
from benchmarks.national_day.stage import Stage
from tests.market import DAY, EVE, at

START = at(EVE, 9, 5)
# A short day ends once the first nomination gates and MB1 have passed.
SHORT_END, END = at(DAY, 0, 50), at(DAY, 23, 30)
BOOKED_EUR = 5_000_000


class Scene(NamedTuple):
    at: datetime
    play: Callable[[Stage], object]


def send_network(stage: Stage) -> None:
    stage.terna.insist("link-limits/", tables.link_limits(stage.fleet), day=DAY)
    stage.terna.insist("margins/", tables.margins(stage.fleet), day=DAY)


def sign_contracts(stage: Stage) -> None:
    for deal in tables.contracts(stage.fleet).iter_rows(named=True):
        terms = {
            "counterparty": deal["buyer"],
            "matching_code": deal["plant"],
            "side": "sell",
            "accounts": {"injection": "1"},
            "profile": "BSLD",
            "first_day": str(DAY),
            "last_day": str(DAY + timedelta(days=6)),
            "quantity_mw": tables.CONTRACT_MW,
        }
        number = stage.callers[deal["seller"]].insist("pce-transactions/", terms)["id"]
        split = {"accounts": {"withdrawal": "1"}}
        stage.callers[deal["buyer"]].insist(f"pce-transactions/{number}/confirm/", split)


def offer_day_ahead(stage: Stage) -> None:
    stage.send("cet-offers/", tables.cet_offers(stage.fleet))
    stage.send("offers/", tables.day_ahead_offers(stage.fleet), session="MGP")


def offer_intraday(session: str, first_period: int = 1) -> Callable[[Stage], None]:
    return lambda stage: stage.send(
        "offers/", tables.intraday_offers(stage.fleet, first_period), session=session
    )


def nominate(stage: Stage) -> None:
    stage.send("nominations/", tables.nominations(stage.fleet))


def book_cover(stage: Stage) -> None:
    for caller in stage.callers.values():
        caller.insist("xbid-bookings/", {"day": str(DAY), "amount_eur": BOOKED_EUR})


def open_balancing(stage: Stage) -> None:
    stage.terna.insist("technical-data/", tables.technical_data(stage.fleet), day=DAY)
    stage.send("balancing-offers/", tables.balancing_offers(stage.fleet), market="MSD")


def send_outages(stage: Stage) -> None:
    stage.terna.insist("margins/", tables.outages(stage.fleet), day=DAY)


def send_needs(market: str, first_hour: int = 1) -> Callable[[Stage], object]:
    return lambda stage: stage.terna.insist(
        "balancing-needs/", tables.needs(stage.fleet, market, first_hour), day=DAY
    )


def command(stage: Stage) -> None:
    """At 01:00 a few plants that have room for it go up by 1 MW."""
    plants = [
        plant["unit"]
        for plant in stage.terna.read("binding-programmes/", day=DAY).json()["results"]
        if float(plant["pmin_mw"][1]) <= float(plant["binding_mw"][4])
        and float(plant["binding_mw"][4]) + 1 <= float(plant["pmax_mw"][1])
    ]
    rows = pl.DataFrame({"unit": plants[:5]}).select(
        "unit",
        start=pl.lit(at(DAY, 1).isoformat()),
        end=pl.lit(at(DAY, 1, 10).isoformat()),
        start_delta_mw=0,
        end_delta_mw=1,
        continuation=pl.lit("MANTIENI DIFFERENZA"),
    )
    stage.terna.insist("balancing-commands/", rows)


SCENES = (
    Scene(at(EVE, 9, 6), send_network),
    Scene(at(EVE, 9, 20), sign_contracts),
    Scene(at(EVE, 10, 35), offer_day_ahead),
    Scene(at(EVE, 13, 35), offer_intraday("MI-A1")),
    Scene(at(EVE, 15, 35), book_cover),
    Scene(at(EVE, 15, 50), open_balancing),
    Scene(at(EVE, 16, 5), nominate),
    Scene(at(EVE, 18, 5), send_outages),
    Scene(at(EVE, 19, 5), send_needs("MSD")),
    Scene(at(EVE, 21, 20), offer_intraday("MI-A2")),
    Scene(at(DAY, 0, 35), command),
    Scene(at(DAY, 4, 5), send_needs("MB", first_hour=7)),
    Scene(at(DAY, 9, 5), offer_intraday("MI-A3", first_period=49)),
    Scene(at(DAY, 9, 35), send_needs("MSD", first_hour=13)),
    Scene(at(DAY, 13, 35), send_needs("MSD", first_hour=17)),
)
