"""Congrua's own PIPE items for nominations, as rows of their table."""

from markets.common.faults import gettext_noop
from markets.common.pipe.items import ItemType
from markets.common.pipe.values import Parts, Row, Span, day_of, series_of, typed
from markets.common.xml import Node, refusal_at
from nominations.services import validity
from nominations.services.submit import submit_nominations

ELEMENTS = {
    "day": "Date",
    "unit": "UnitReferenceNumber",
    "period": "Period",
    "nomination_mw": "Quantity",
}
_OF_NOMINATION = frozenset({"Date", "UnitReferenceNumber", "MarketParticipantNumber"})
_OF_REVOCATION = _OF_NOMINATION | {"FirstPeriod", "LastPeriod"}


def read_nomination(item: Node) -> list[Row]:
    place = _place(Parts(item, _OF_NOMINATION, "Quantity"))
    return [Row(line, place | cells) for line, cells in series_of(item, "nomination_mw")]


def read_revocation(item: Node) -> Span:
    parts, period = Parts(item, _OF_REVOCATION), validity.NOMINATIONS["period"].kind
    first, last = typed(period, parts["FirstPeriod"]), typed(period, parts["LastPeriod"])
    if first > last:
        message = gettext_noop("The last period can't be before the first.")
        raise refusal_at(parts["LastPeriod"], "low_above_high", message)
    cells = _place(parts) | {"nomination_mw": None, "action": "revoke"}
    return Span(Row(item.line, cells), range(first, last + 1))


def _place(parts: Parts) -> dict[str, object]:
    return {"day": day_of(parts["Date"]), "unit": parts.text("UnitReferenceNumber")}


NOMINATIONS = ItemType(
    {"NominationSubmittal": read_nomination, "NominationRevocation": read_revocation},
    submit_nominations,
    ELEMENTS,
)
