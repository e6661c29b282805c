from decimal import Decimal
from re import findall

import polars as pl
import pytest
from django.urls import reverse
from lxml import etree

from markets.common.tables import Upload
from markets.positions.gme.formats.awards import read_awards
from tests.api import ROOT, Api
from tests.market import DAY, EVE, accepted, at
from tests.markets.auctions.site.offering import close_day_ahead, offer, split_market
from tests.markets.balancing.site.building import Balancing
from tests.markets.common.tables.samples import unzipped
from tests.markets.messaging.pipe.files import NS

XS = "http://www.w3.org/2001/XMLSchema"


def download(market, operator, name=""):
    path = f"{ROOT}pipe/notifications/{name and name + '/'}"
    return Api.of(market, operator).client.get(path, {"day": DAY})


def notifications(content):
    """Each as a mapping of its attributes and of its elements' texts."""
    return [
        dict(each.attrib) | {etree.QName(part).localname: part.text for part in each.iter()}
        for each in etree.fromstring(content).iterfind(".//BidNotification", NS)
    ]


def pick(rows, *names, **wanted):
    found = (row for row in rows if wanted.items() <= row.items())
    return [tuple(row.get(name) for name in names) for row in found]


@pytest.fixture
def cleared(morning):
    """NORD clears at 104.50 in the first hour, and SUD at 20."""
    split_market(morning)
    offer(
        morning,
        "A_SUN,first,sell,30,1,0.001,1",
        "A_SUN,half,sell,30,2,0.001,1",
        "A_WIND,<big>,sell,15,1,51,1",
    )
    close_day_ahead(morning)
    return morning


@pytest.fixture
def balanced(market):
    """MSD took 15 MW in hour 3. On MB a command adds 10 MW from 22:00."""
    day = Balancing(market).ready()
    accepted(day.offer())
    accepted(day.needs("MSD,SUD,3,15,,\nMSD,SUD,4,,5,"))
    day.advance(at(EVE, 23))
    accepted(day.command("22:00", "22:00", 10))
    return day


def test_an_auction_tells_what_became_of_each_of_the_operators_offers(cleared, client):
    content = download(cleared, "ALFA", "MGP").content
    rows = notifications(content)
    award = "AwardedQuantity", "AwardedPrice", "AwardedValue", "PartialAcceptedQuantityIndicator"
    assert pick(rows, "Purpose", "Date", "Hour", *award, UnitReferenceNumber="A_LOAD") == [
        ("Buy", "20260310", "1", "80,000", "104,500000", "8360,00", "No")
    ]
    assert pick(rows, *award, MarketParticipantNumber="cheap") == [
        ("30,000", "20,000000", "600,00", "Yes")
    ]
    assert pick(rows, "Hour", "Quarter", "AwardedQuantity", MarketParticipantNumber="half") == [
        ("1", "3", "0,00025"),
        ("1", "4", "0,00025"),
    ]
    assert pick(rows, "MarketParticipantNumber", "Reason", "BidQuantity", Status="Reject") == [
        ("<big>", "over_margin", "12,750")
    ]
    assert b"B_GAS" not in content

    theirs = notifications(download(cleared, "BETA", "mgp").content)
    ((reason, text, price),) = pick(theirs, "Reason", "ReasonText", "EnergyPrice", Status="Reject")
    assert (reason, price) == ("rejected", "120,00")
    assert text.startswith("Rejected: you asked 120.00, and NORD cleared at 104.50")

    assert unzipped(download(cleared, "ALFA").content) == {
        "BidNotification_MGP_20260310.xml": content
    }
    assert download(cleared, "DELTA", "MGP").status_code == 404
    client.force_login(cleared.user("ALFA"))
    link = reverse("pipe:notification", args=[DAY, "MGP"])
    assert link in client.get(reverse("messaging:results", args=[DAY])).text
    assert client.get(link).content == content


def test_notifications_read_back_as_the_positions_that_the_auction_gave(cleared):
    awards = read_awards(Upload("all.zip", download(cleared, "ALFA").content)).frame
    taken = awards.filter(pl.col("position_kw") != 0)
    assert taken.select("code", "minutes", "period", "position_kw").rows() == [
        ("A_FLEX", 60, 1, -30_000),
        ("A_LOAD", 60, 1, 80_000),
        *(("A_SUN", 15, quarter, -1) for quarter in range(1, 5)),
    ]


def test_balancing_tells_each_steps_energy_reserve_and_pay(balanced):
    msd, mb = (notifications(download(balanced.market, "FLEX", m).content) for m in ("MSD", "MB"))
    award = "Hour", "Scope", "AwardedQuantity", "AwardedValue", "PartialAcceptedQuantityIndicator"
    assert pick(msd, *award, Status="Accept") == [
        ("3", "GR1", "10,000", "1000,00", "No"),
        ("3", "GR2", "5,000", "600,00", "Yes"),
    ]
    assert pick(msd, "ReservedQuantity", Hour="4", Scope="RS") == [("5,000",), ("5,000",)]
    paid = pick(mb, "Hour", "Quarter", "AwardedQuantity", "AwardedValue", Status="Accept")
    assert paid == [(h, q, "2,500", "250,00") for h in ("23", "24") for q in "1234"]
    total_eur = sum(Decimal(value.replace(",", ".")) for *_, value in paid)
    assert total_eur * 100 == balanced.statement().mb_cents
    assert unzipped(download(balanced.market, "ALFA").content) == {}


@pytest.mark.parametrize(("fixture", "operator"), [("cleared", "ALFA"), ("balanced", "FLEX")])
def test_notifications_have_the_structure_of_gmes_schema(
    reference_data, request, fixture, operator
):
    """The file of simple types that it includes is not at hand, so each of those is any text."""
    source = (reference_data / "pipe" / "BidNotification.xsd").read_bytes()
    root = etree.fromstring(source)
    root.remove(root.find(f"{{{XS}}}include"))
    used = set(findall(r'(?:type|base)="pd:(\w+)"', source.decode("latin-1")))
    for name in used - {each.get("name") for each in root}:
        simple = etree.SubElement(root, f"{{{XS}}}simpleType", name=name)
        etree.SubElement(simple, f"{{{XS}}}restriction", base="string")

    built = request.getfixturevalue(fixture)
    files = unzipped(download(getattr(built, "market", built), operator).content)
    assert files
    for content in files.values():
        etree.XMLSchema(root).assertValid(etree.fromstring(content))
