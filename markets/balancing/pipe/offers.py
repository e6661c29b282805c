"""GME's `BidSubmittal` for MSD and MB: one unit's hour, with an `Offer` for each step."""

from collections.abc import Iterator

from markets.balancing.models import OfferKind
from markets.balancing.rules.sessions import NAMES
from markets.balancing.services.offers import submit_offers
from markets.common.faults import Fault, gettext_noop
from markets.common.pipe.items import ItemType
from markets.common.pipe.values import Parts, Row, day_of, is_yes, megawatts_of, number
from markets.common.xml import Node, refusal_at

MARKETS = {name: market.value for market, names in NAMES.items() for name in (market.value, *names)}
ELEMENTS = {
    "day": "Date",
    "market": "Market",
    "unit": "UnitReferenceNumber",
    "period": "Hour",
    "scope": "Scope",
    "purpose": "Purpose",
    "quantity_mw": "BidQuantity",
    "price": "EnergyPrice",
}
_OF_BID = frozenset({"Market", "Date", "Hour", "UnitReferenceNumber"})
_OF_BID |= {"PredefinedOffer", "ReplacementIndicator", "MarketParticipantNumber", "RifStand"}
_OF_OFFER = frozenset({"PresentedOffer", "Purpose", "Scope"})
_OF_OFFER |= {"BidQuantity", "EnergyPrice", "SourceOffer"}
# Cambio assetto: the price of a change of configuration, which a unit here doesn't have.
_CONFIGURATION_CHANGE = "CA"
_USUAL_SOURCE = "SPOT"


def is_for_balancing(bid: Node) -> bool:
    for child in bid.children:
        if child.name == "Market":
            return child.text.upper() in MARKETS
    return False


def read_bid(bid: Node) -> list[Row]:
    parts = Parts(bid, _OF_BID, "Offer")
    if not is_yes(bid, "ReplacementIndicator", default=True):
        message = gettext_noop("An hour's offer always replaces the one that stood.")
        raise refusal_at(bid, "not_replacing", message)
    place = {**_market_and_day(parts), "unit": parts.text("UnitReferenceNumber")}
    place["period"] = parts.text("Hour")
    offers = [each for each in bid.all("Offer") or [parts["Offer"]] if not _is_change(each)]
    if not offers:
        message = gettext_noop("The hour has only a change of configuration, which isn't used.")
        raise refusal_at(bid, "missing_value", message)
    return [Row(each.line, place | _step(each)) for each in offers]


def unused_parts(bid: Node) -> Iterator[Fault]:
    """What real files carry, and Congrua's MSD and MB have no use for."""
    if "RifStand" in bid.attributes:
        message = gettext_noop("RifStand is not used. Items that have it: %(count)s.")
        yield Fault("not_used", message, row=bid.line, column="RifStand")
    for offer in bid.all("Offer"):
        if offer.attributes.get("PresentedOffer") == "No":
            continue
        if _is_change(offer):
            message = gettext_noop(
                "A change of configuration (Scope CA) is not used. Offers left out: %(count)s."
            )
            yield Fault("not_used", message, row=offer.line, column="Scope")
        elif (offer.text_of("SourceOffer") or _USUAL_SOURCE).upper() != _USUAL_SOURCE:
            message = gettext_noop("SourceOffer is not used. Offers taken as SPOT: %(count)s.")
            yield Fault("not_used", message, row=offer.line, column="SourceOffer")


def _is_change(offer: Node) -> bool:
    return offer.attributes.get("Scope", "").strip().upper() == _CONFIGURATION_CHANGE


def _market_and_day(parts: Parts) -> dict[str, object]:
    market = MARKETS[parts.text("Market").upper()]
    if not is_yes(parts.node, "PredefinedOffer", default=False):
        return {"market": market, "day": day_of(parts["Date"])}
    if market != OfferKind.MSD:
        raise refusal_at(parts.node, "not_msd", gettext_noop("Only MSD takes predefined offers."))
    return {"market": OfferKind.PREDEFINED.value, "day": None}


def _step(offer: Node) -> dict[str, object]:
    """GME's files list every step, and fill those that aren't presented with zeros."""
    parts = Parts(offer, _OF_OFFER)
    is_presented, quantity = is_yes(offer, "PresentedOffer", default=True), parts.get("BidQuantity")
    return {
        "scope": parts.attribute("Scope"),
        "purpose": parts.attribute("Purpose"),
        "quantity_mw": megawatts_of(quantity) if is_presented and quantity else None,
        "price": number(parts["EnergyPrice"]) if is_presented else None,
    }


BALANCING_OFFERS = ItemType(
    {"BidSubmittal": read_bid}, submit_offers, ELEMENTS, is_for_balancing, unused=unused_parts
)
