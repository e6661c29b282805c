"""One submission through every door stores the same rows, and one fault gives the same code."""

from collections.abc import Callable
from dataclasses import dataclass

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.urls import reverse

from guarantees.accounts.models import AccountOffer
from markets.auctions.models import OfferSheet
from markets.balancing.models import Offers
from markets.common.models import Submission
from nominations.models import Nomination
from tests.api import ROOT, Api
from tests.guarantees.accounts.desk import Desk
from tests.market import DAY, EVE, Market, at
from tests.markets.balancing.site.building import STEPS, Balancing
from tests.markets.messaging.pipe.files import bid, document, nomination, quantities, tags

DATE = f"{DAY:%Y%m%d}"


@dataclass
class Case:
    """Each function takes a unit, a period and MW."""

    build: Callable
    operator: str
    unit: str
    page: str
    header: str
    lines: Callable
    item: Callable
    stored: Callable
    expected: list


def cet_item(unit, period, mw):
    terms = tags(TimeResolution="PT60", EnergyPrice="7,5") + quantities({period: mw})
    parts = tags(Date=DATE, UnitReferenceNumber=unit) + f'<Offer Purpose="Sell">{terms}</Offer>'
    return f"<CETOfferSubmittal>{parts}</CETOfferSubmittal>"


def balancing_lines(unit, period, mw):
    return [f"{unit},{period},{k},{v}" for k, v in (STEPS | {"GR1,sell": f"{mw},100"}).items()]


def balancing_item(unit, period, mw):
    offers = ""
    for step, value in STEPS.items():
        (scope, purpose), (quantity, price) = step.split(","), value.split(",")
        terms = tags(BidQuantity=mw if step == "GR1,sell" else quantity or None, EnergyPrice=price)
        offers += f'<Offer Scope="{scope}" Purpose="{purpose}">{terms}</Offer>'
    place = tags(Market="MSD", Date=DATE, Hour=period, UnitReferenceNumber=unit)
    return f"<BidSubmittal>{place}{offers}</BidSubmittal>"


OFFER_HEADER = "portfolio,side,minutes,period,quantity_mw,price"
CASES = {
    "offers": Case(
        lambda: Market.small(at(EVE, 11)),
        *("ALFA", "A_GAS", "auctions:offers", OFFER_HEADER),
        lambda unit, period, mw: [f"{unit},sell,60,{period},{mw},7.5"],
        lambda unit, period, mw: bid(mw, "7,5", period, unit),
        # Side, minutes, period, kW and price.
        lambda: [
            (s.portfolio, s.codes, s.values[1:6, 0].tolist()) for s in OfferSheet.objects.all()
        ],
        [("A_GAS", ["1"], [1, 60, 3, 12_500, 7_500_000])],
    ),
    "cet-offers": Case(
        lambda: Desk().market,
        *("ALFA", "A_GAS", "accounts:offers", OFFER_HEADER),
        lambda unit, period, mw: [f"{unit},sell,60,{period},{mw},7.5"],
        cet_item,
        lambda: [
            (o.portfolio, o.side, o.minutes, o.first_period, *o.quantity_kw, o.price_micro_eur)
            for o in AccountOffer.objects.all()
        ],
        [("A_GAS", "sell", 60, 3, 12_500, 7_500_000)],
    ),
    "nominations": Case(
        Market.small,
        *("ALFA", "A_GAS", "nominations:grid-send", "unit,period,nomination_mw"),
        lambda unit, period, mw: [f"{unit},{period},{mw}"],
        lambda unit, period, mw: nomination({period: mw}, unit),
        lambda: [
            (row.unit_id, period, kw)
            for row in Nomination.objects.all()
            for period, kw in enumerate(row.quantity_kw, 1)
            if kw >= 0
        ],
        [("A_GAS", 3, 12_500)],
    ),
    "balancing-offers": Case(
        lambda: Balancing(Market.small()).ready().market,
        *("FLEX", "A_FLEX", "balancing:offers", "unit,period,scope,purpose,quantity_mw,price"),
        balancing_lines,
        balancing_item,
        lambda: [
            (o.hour, f"{o.scope},{o.purpose}", o.quantity_kw, o.price_cents // 100)
            for row in Offers.objects.all()
            for o in row.offers
        ],
        [
            *((3, "AS,buy", 0, 10), (3, "GR1,buy", 20_000, 50), (3, "RS,buy", 0, 40)),
            *((3, "AC,sell", 0, 4000), (3, "AS,sell", 0, 150), (3, "GR1,sell", 12_500, 100)),
            *((3, "GR2,sell", 10_000, 120), (3, "RS,sell", 0, 130)),
        ],
    ),
}


@pytest.mark.parametrize("kind", CASES)
def test_every_door_stores_the_same_rows_and_gives_the_same_reason(db, client, kind):
    case = CASES[kind]
    market = case.build()
    client.force_login(market.user(case.operator))
    api = Api.of(market, case.operator).client

    def outcomes(unit=case.unit, period=3, mw="12.5"):
        lines, names = case.lines(unit, period, mw), case.header.split(",")
        text = "\n".join([case.header, *lines])
        rows = [dict(zip(names, line.split(","), strict=True)) for line in lines]
        xml = document(case.item(unit, period, mw.replace(".", ",")))
        table = f"{ROOT}{kind}/?day={DAY}"
        doors = [
            lambda: client.post(reverse(case.page, args=[DAY]), {"cells": text}),
            lambda: api.post(table, {"rows": rows}, "application/json"),
            lambda: api.post(table, text, "text/csv"),
            lambda: api.post(f"{ROOT}pipe/files/", xml, "application/xml"),
            lambda: client.post(reverse("pipe:files"), {"file": SimpleUploadedFile("a.xml", xml)}),
        ]
        found, earlier = [], Submission.objects.first().pk
        for send in doors:
            with transaction.atomic():
                answer = send()
                if filed := Submission.objects.filter(kind=kind, pk__gt=earlier):
                    found.append((case.stored(), {fault.code for fault in filed.get().faults}))
                else:
                    found.append((case.stored(), "1.235" in answer.text and "offers to round"))
                transaction.set_rollback(True)
        return found

    assert outcomes() == [(case.expected, set())] * 5
    assert outcomes(mw="1.2345") == [([], "offers to round"), *[([], {"too_many_decimals"})] * 4]
    unknown = "unknown_code" if kind == "balancing-offers" else "no_title"
    assert outcomes(unit="B_GAS") == [([], {unknown})] * 5
