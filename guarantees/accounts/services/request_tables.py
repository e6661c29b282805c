"""Many requests in one table: standard profiles, each on one account."""

from dataclasses import replace
from datetime import date
from functools import partial

from django.db import transaction

from guarantees.accounts.rules.accounts import WHOLE_SHARE, Account
from guarantees.accounts.rules.profiles import Profile
from guarantees.accounts.services import acknowledgements as fa
from guarantees.accounts.services.transactions import enter_request
from guarantees.accounts.services.validity import Terms
from markets.common.actors import Actor, require_trader
from markets.common.faults import Fault, Refused, Unavailable, gettext_noop
from markets.common.locks import operator_lock
from markets.common.models import CODE_LENGTH, Submission
from markets.common.submissions import Receipt, submit
from markets.common.tables import Document, Layout, Table, code, day, keyword, megawatts, text
from markets.common.vocabulary import TradeSide

# Each row is checked after the one before, and all the while its sender's lock is held.
MAX_REQUESTS = 500

SIDE = keyword("side", TradeSide, {"vendita": TradeSide.SELL, "acquisto": TradeSide.BUY})
REQUESTS = Layout(
    (
        text("matching_code", CODE_LENGTH, aliases=("codice di abbinamento",)),
        code("counterparty", aliases=("controparte",)),
        SIDE,
        keyword("account", Account, aliases=("conto",)),
        keyword("profile", [p for p in Profile if p != Profile.CURVE], aliases=("profilo",)),
        day("first_day"),
        day("last_day"),
        megawatts("quantity_mw", low=1),
    ),
    key=("counterparty", "matching_code"),
    ordered=(("first_day", "last_day"),),
)


def submit_requests(actor: Actor, document: Document, day: date | None = None) -> Submission:
    """A refused row blocks no other. Each row names its own days, so `day` plays no part."""
    require_trader(actor)
    locks = [operator_lock(actor.operator)]
    return submit(actor, fa.REQUEST, document, REQUESTS, partial(_store, actor), locks=locks)


def _store(actor: Actor, table: Table, submission: Submission) -> Receipt:
    if table.frame.height > MAX_REQUESTS:
        message = gettext_noop("A table holds %(limit)s requests at most.")
        raise Refused(Fault("too_many_rows", message, {"limit": MAX_REQUESTS}))
    receipt = Receipt()
    for row in table.frame.iter_rows(named=True):
        number, account = row.pop("row"), row.pop("account")
        try:
            with transaction.atomic():
                terms = Terms(accounts={account: WHOLE_SHARE}, **row)
                enter_request(actor, terms, submission.received_at)
        except Unavailable:
            raise
        except Refused as refusal:
            receipt.refused.add(replace(refusal.faults[0], row=number))
        else:
            receipt.stored += 1
    return receipt
