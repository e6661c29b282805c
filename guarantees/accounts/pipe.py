"""Congrua's own PIPE items for the PCE: the steps of a transaction, and CET offers."""

from guarantees.accounts.rules.accounts import SHARE_DECIMALS, WHOLE_SHARE
from guarantees.accounts.rules.profiles import Profile
from guarantees.accounts.services import acknowledgements as fa
from guarantees.accounts.services.offers import submit_cet_offers
from guarantees.accounts.services.request_tables import REQUESTS
from guarantees.accounts.services.steps import other_parties, submit_steps
from guarantees.accounts.services.validity import Terms
from markets.auctions.pipe import bids
from markets.common.faults import gettext_noop
from markets.common.pipe.items import ItemType
from markets.common.pipe.values import Parts, Row, day_of, number, series_of, typed
from markets.common.tables import Records
from markets.common.tables.numeric import Number
from markets.common.xml import Node, refusal_at

ELEMENTS = {
    "matching_code": "MatchingCode",
    "counterparty": "Counterparty",
    "side": "Purpose",
    "accounts": "Account",
    "profile": "Profile",
    "first_day": "FirstDate",
    "last_day": "LastDate",
    "quantity_mw": "Quantity",
    "curve": "Curve",
    "day": "Date",
    "period": "Period",
}
_SHARE = Number(SHARE_DECIMALS, 1, WHOLE_SHARE)
_OF_STEP = frozenset({"MatchingCode", "Counterparty", bids.CODE})
_OF_REQUEST = _OF_STEP | {"Purpose", "FirstDate", "LastDate", "Profile", "Quantity"}
_OF_CET_OFFERS = frozenset({"Date", "UnitReferenceNumber", bids.CODE})


def read_request(item: Node) -> list[Row]:
    parts = Parts(item, _OF_REQUEST, "Account", "Curve")
    curve = [cells for each in item.all("Curve") for cells in _curve(each)]
    profile, mw = parts.get("Profile") if curve else parts["Profile"], parts.get("Quantity")
    terms = Terms(
        **_names(parts),
        side=typed(REQUESTS["side"].kind, item, parts.attribute("Purpose")),
        accounts=_accounts(parts),
        profile=typed(REQUESTS["profile"].kind, profile) if profile else Profile.CURVE,
        first_day=day_of(parts["FirstDate"]),
        last_day=day_of(parts["LastDate"]),
        quantity_kw=typed(REQUESTS["quantity_mw"].kind, mw, number(mw)) if mw else None,
        curve=Records(curve) if curve else None,
    )
    return [Row(item.line, {"step": fa.REQUEST, "terms": terms})]


def read_confirmation(item: Node) -> list[Row]:
    parts = Parts(item, _OF_STEP, "Account")
    cells = {"step": fa.CONFIRMATION, **_names(parts), "accounts": _accounts(parts)}
    return [Row(item.line, cells)]


def read_refusal(item: Node) -> list[Row]:
    return [Row(item.line, {"step": fa.REFUSAL, **_names(Parts(item, _OF_STEP))})]


def read_cancellation(item: Node) -> list[Row]:
    return [Row(item.line, {"step": fa.CANCELLATION, **_names(Parts(item, _OF_STEP))})]


def read_cet_offers(item: Node) -> list[Row]:
    parts = Parts(item, _OF_CET_OFFERS, "Offer")
    place = {"day": day_of(parts["Date"]), "portfolio": parts.text("UnitReferenceNumber")}
    rows = []
    for offer in item.all("Offer") or [parts["Offer"]]:
        terms = Parts(offer, bids.TERMS, "Quantity")
        rows += bids.read_periods(terms, place, terms.get("MinimumAcceptanceRatio"))
    return rows


def _names(parts: Parts) -> dict[str, str]:
    return {"matching_code": parts.text("MatchingCode"), "counterparty": parts.text("Counterparty")}


def _accounts(parts: Parts) -> dict[str, int]:
    shares = {}
    for node in parts.node.all("Account") or [parts["Account"]]:
        Parts(node, frozenset({"Share"}))
        if (account := typed(REQUESTS["account"].kind, node)) in shares:
            raise refusal_at(
                node, "duplicate", gettext_noop("%(name)s is given twice."), name=account
            )
        has_share = "Share" in node.attributes
        shares[account] = typed(_SHARE, node, number(node, "Share")) if has_share else WHOLE_SHARE
    return shares


def _curve(node: Node) -> list[dict[str, object]]:
    day = day_of(Parts(node, frozenset({"Date"}), "Quantity")["Date"])
    return [cells | {"day": day} for _, cells in series_of(node, "quantity_mw")]


TRANSACTION_STEPS = ItemType(
    {
        "PCERequest": read_request,
        "PCEConfirmation": read_confirmation,
        "PCERefusal": read_refusal,
        "PCECancellation": read_cancellation,
    },
    submit_steps,
    ELEMENTS,
    parties=other_parties,
)
CET_OFFERS = ItemType({"CETOfferSubmittal": read_cet_offers}, submit_cet_offers, bids.ELEMENTS)
