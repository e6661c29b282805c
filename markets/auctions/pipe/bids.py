"""GME's `BidSubmittal` for MGP and MI, and Congrua's `BlockSubmittal`, as rows of offers."""

from markets.auctions.rules.replacing import ADD, REPLACE, REVOKE
from markets.auctions.services.submit import submit_offers
from markets.common.faults import gettext_noop
from markets.common.pipe.items import ItemType
from markets.common.pipe.values import (
    Parts,
    Row,
    day_of,
    is_yes,
    megawatts_of,
    number,
    series_of,
)
from markets.common.xml import Node, refusal_at

CODE = "MarketParticipantNumber"
RESOLUTIONS = {f"PT{minutes}{end}": minutes for minutes in (15, 30, 60) for end in ("", "M")}
ELEMENTS = {
    "day": "Date",
    "session": "Market",
    "portfolio": "UnitReferenceNumber",
    "offer": CODE,
    "side": "Purpose",
    "minutes": "TimeResolution",
    "period": "Period",
    "quantity_mw": "Quantity",
    "BidSubmittal period": "Hour/Period",
    "BidSubmittal quantity_mw": "BidQuantity",
    "price": "EnergyPrice",
    "min_ratio": "MinimumAcceptanceRatio",
}
# What an offer of several periods holds, beside its quantities.
TERMS = frozenset({"Purpose", CODE, "TimeResolution", "EnergyPrice", "MinimumAcceptanceRatio"})
_PLACE = frozenset({"Market", "Date", "UnitReferenceNumber", "PredefinedOffer"})
_OF_BLOCK = _PLACE | TERMS
_OF_BID = _PLACE | {"Purpose", CODE, "ReplacementIndicator"}
_OF_BID |= {"Hour", "Period", "TimeResolution", "BidQuantity", "EnergyPrice"}


def read_bid(bid: Node) -> list[Row]:
    parts = Parts(bid, _OF_BID)
    minutes, period = _period(parts)
    code, replaces = bid.attributes.get(CODE), is_yes(bid, "ReplacementIndicator", default=True)
    cell = _place(parts) | {
        "side": parts.attribute("Purpose"),
        "minutes": minutes,
        "period": period,
    }
    terms = {
        "offer": code,
        "quantity_mw": megawatts_of(parts["BidQuantity"], minutes),
        "price": number(parts["EnergyPrice"]) if "EnergyPrice" in parts else None,
        "action": REPLACE if replaces else ADD,
    }
    rows = [Row(bid.line, cell | terms)]
    if replaces and code:
        # In a table a code narrows what is replaced to itself. Here all the period's offers go.
        rows.append(Row(bid.line, cell | {"action": REVOKE}))
    return rows


def read_block(block: Node) -> list[Row]:
    parts = Parts(block, _OF_BLOCK, "Quantity")
    return read_periods(parts, _place(parts), parts["MinimumAcceptanceRatio"])


def read_periods(parts: Parts, place: dict[str, object], ratio: Node | None) -> list[Row]:
    """One price for several periods: a block if it has a minimum ratio, or else simple offers."""
    offer, price = parts.node, parts.get("EnergyPrice")
    terms = place | {
        "offer": offer.attributes.get(CODE),
        "side": parts.attribute("Purpose"),
        "minutes": _minutes(parts["TimeResolution"]),
        "price": price and number(price),
        "min_ratio": ratio and number(ratio),
    }
    return [Row(line, terms | cells) for line, cells in series_of(offer, "quantity_mw")]


def _place(parts: Parts) -> dict[str, object]:
    is_predefined = is_yes(parts.node, "PredefinedOffer", default=False)
    return {
        "session": parts.text("Market"),
        "day": None if is_predefined else day_of(parts["Date"]),
        "predefined": "yes" if is_predefined else "no",
        "portfolio": parts.text("UnitReferenceNumber"),
    }


def _period(parts: Parts) -> tuple[int, str]:
    """Its length and its number."""
    if "Period" not in parts and "TimeResolution" not in parts:
        return 60, parts.text("Hour")
    if "Hour" in parts:
        message = gettext_noop("Give either Hour, or Period with TimeResolution.")
        raise refusal_at(parts["Hour"], "duplicate", message)
    minutes = _minutes(parts["TimeResolution"])
    return minutes, parts.text("Period")


def _minutes(resolution: Node) -> int:
    if minutes := RESOLUTIONS.get(resolution.text.upper()):
        return minutes
    message = gettext_noop("It must be one of %(codes)s.")
    raise refusal_at(resolution, "bad_length", message, codes="PT15, PT30, PT60")


BIDS = ItemType({"BidSubmittal": read_bid, "BlockSubmittal": read_block}, submit_offers, ELEMENTS)
