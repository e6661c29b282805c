"""The reasons for which an offer is refused or corrected."""

from msgspec.structs import replace

from markets.balancing.rules.values import Notice, Offer, Scope
from markets.common.faults import Fault, gettext_noop
from markets.common.quantities import from_cents
from markets.common.vocabulary import TradeSide

_MESSAGES = {
    "no_such_hour": gettext_noop("The day has no hour %(hour)s."),
    "offered_twice": gettext_noop("Hour %(hour)s has %(offer)s twice."),
    "step_only_on_mb": gettext_noop("Hour %(hour)s has %(offer)s, which only MB takes."),
    "start_up_is_a_sale": gettext_noop("Hour %(hour)s has Accensione as a purchase."),
    "quantity_out_of_range": gettext_noop(
        "In hour %(hour)s, the quantity of %(offer)s is negative or too large."
    ),
    "price_out_of_range": gettext_noop(
        "In hour %(hour)s, the price of %(offer)s is not from 0 to %(highest)s."
    ),
    "offer_missing": gettext_noop("Hour %(hour)s lacks %(offer)s."),
    "start_up_missing": gettext_noop("Hour %(hour)s lacks Accensione, which this unit must offer."),
    "start_up_not_presented": gettext_noop(
        "This unit can't offer Accensione: it is taken as not presented."
    ),
    "predefined_offer": gettext_noop("Hour %(hour)s has no offer: the predefined one stands in."),
    "steps_out_of_order": gettext_noop(
        "Sale prices must rise and purchase prices fall: %(offered)s becomes %(valid)s."
    ),
    "purchase_above_sale": gettext_noop(
        "No purchase price can be above a sale price: %(offered)s becomes %(valid)s."
    ),
    "start_up_not_uniform": gettext_noop(
        "Accensione is the day's lowest price: %(offered)s becomes %(valid)s."
    ),
    "start_up_above_cap": gettext_noop(
        "Accensione is held to the unit's cap: %(offered)s becomes %(valid)s."
    ),
    "start_up_not_improving": gettext_noop(
        "On MB, Accensione can only fall: %(offered)s becomes %(valid)s."
    ),
    "not_improving": gettext_noop(
        "An accepted or reserved price can only improve: %(offered)s becomes %(valid)s."
    ),
}


def price_text(price_cents: int) -> str:
    return f"{from_cents(price_cents):f}"


def notice(
    code: str, hour: int, scope: Scope | None = None, purpose: TradeSide | None = None, **facts: str
) -> Notice:
    named = {"offer": f"{scope} {purpose}"} if scope else {}
    return Notice(
        hour, scope, purpose, Fault(code, _MESSAGES[code], {"hour": hour, **named, **facts})
    )


def price_notice(
    code: str, hour: int, scope: Scope, purpose: TradeSide, offered_cents: int, valid_cents: int
) -> Notice:
    offered, valid = price_text(offered_cents), price_text(valid_cents)
    return notice(code, hour, scope, purpose, offered=offered, valid=valid)


def repriced(offer: Offer, price_cents: int, code: str, notices: list[Notice]) -> Offer:
    """The offer at this price. A change adds its reason to `notices`."""
    if price_cents == offer.price_cents:
        return offer
    notices.append(
        price_notice(code, offer.hour, offer.scope, offer.purpose, offer.price_cents, price_cents)
    )
    return replace(offer, price_cents=price_cents)
