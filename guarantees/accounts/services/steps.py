"""Many steps of transactions in one document, taken in its order. A refused one blocks no other.

A row has its `step`, and either the `terms` of a request, or the `counterparty` and
`matching_code` of one that stands, with the `accounts` of a confirmation.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from guarantees.accounts.models import Transaction
from guarantees.accounts.queries.own import requests_to_confirm
from guarantees.accounts.services import acknowledgements as fa
from guarantees.accounts.services import transactions
from guarantees.accounts.services.request_tables import MAX_REQUESTS
from markets.common.actors import Actor, require_trader
from markets.common.faults import Fault, Refused, Unavailable, gettext_noop
from markets.common.intake.acknowledging import refuse_unread
from markets.common.models import Submission
from markets.common.tables import Items
from markets.common.tables.cells import shown


def submit_steps(actor: Actor, items: Items) -> Submission | None:
    """Each step files its own acknowledgement. The one returned is for those that never began."""
    require_trader(actor)
    if len(items.rows) > MAX_REQUESTS:
        message = gettext_noop("A table holds %(limit)s requests at most.")
        items.refuse([Fault("too_many_rows", message, {"limit": MAX_REQUESTS})])
    acknowledged = set()
    for place, (number, row) in enumerate(zip(items.numbers, items.rows, strict=True), 1):
        try:
            if number not in items.refused:
                _take(actor, row)
        except Unavailable:
            raise
        except Refused as refusal:
            items.refuse([replace(refusal.faults[0], row=place)])
            if isinstance(refusal, fa.Rejected):
                acknowledged.add(number)
    rest = [fault for number, fault in items.refused.items() if number not in acknowledged]
    return refuse_unread(actor, fa.REQUEST, items, Refused(rest)) if rest else None


def other_parties(actor: Actor, items: Items) -> set[str]:
    """Those whose requests the document may answer."""
    answers = (row for row in items.rows if row["step"] in (fa.CONFIRMATION, fa.REFUSAL))
    waiting = requests_to_confirm(actor).values_list("requester", flat=True)
    return set(waiting).intersection(row["counterparty"] for row in answers)


def _take(actor: Actor, row: Mapping[str, Any]) -> None:
    other, code = row.get("counterparty", ""), row.get("matching_code", "")
    match row["step"]:
        case fa.REQUEST:
            transactions.request_transaction(actor, row["terms"])
        case fa.CONFIRMATION:
            deal = _latest(other, actor.operator, code)
            transactions.confirm_transaction(actor, deal, row["accounts"])
        case fa.REFUSAL:
            transactions.refuse_transaction(actor, _latest(other, actor.operator, code))
        case fa.CANCELLATION:
            transactions.cancel_transaction(actor, _latest(actor.operator, other, code))


def _latest(requester: str, counterparty: str, code: str) -> Transaction:
    """A code can be used again once its request has lapsed."""
    deals = Transaction.objects.filter(requester=requester, counterparty=counterparty)
    if deal := deals.filter(matching_code=code).order_by("id").last():
        return deal
    message = gettext_noop("%(requester)s has made no request %(code)s to %(counterparty)s.")
    facts = {"requester": requester, "counterparty": counterparty, "code": code}
    shortened = {name: shown(value) for name, value in facts.items()}
    raise Refused(Fault("unknown_code", message, shortened, column="matching_code"))
