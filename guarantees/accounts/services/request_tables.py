"""Many requests in one table: standard profiles, each on one account."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from guarantees.accounts.rules.accounts import WHOLE_SHARE, Account
from guarantees.accounts.rules.profiles import Profile
from guarantees.accounts.services import acknowledgements as fa
from guarantees.accounts.services.transactions import enter_request
from guarantees.accounts.services.validity import Terms, require_active, valid_request
from markets.common.actors import Actor
from markets.common.faults import Fault, Refused, Unavailable, gettext_noop
from markets.common.intake.kinds import (
    DocumentKind,
    Receipt,
    Senders,
    Sending,
)
from markets.common.intake.taking import take
from markets.common.models import CODE_LENGTH, Submission
from markets.common.tables import (
    Document,
    Findings,
    Layout,
    Table,
    code,
    day,
    keyword,
    megawatts,
    text,
)
from markets.common.vocabulary import TradeSide
from markets.timetable.rules.gates import GateKind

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
    return take(REQUEST_TABLE, actor, document)


def _check(sending: Sending, table: Table) -> None:
    requester, now = sending.actor.operator, sending.at
    _each_row(table, lambda terms: valid_request(requester, terms, now)).raise_if_any()


def _store(sending: Sending, table: Table) -> Receipt:
    @transaction.atomic
    def enter(terms: Terms) -> None:
        enter_request(sending.actor, terms, sending.at)

    refused = _each_row(table, enter)
    return Receipt(stored=table.frame.height - refused.total, refused=refused)


def _each_row(table: Table, act: Callable[[Terms], object]) -> Findings:
    if table.frame.height > MAX_REQUESTS:
        message = gettext_noop("A table holds %(limit)s requests at most.")
        raise Refused(Fault("too_many_rows", message, {"limit": MAX_REQUESTS}))
    findings = table.findings()
    for row in table.frame.iter_rows(named=True):
        number, account = row.pop("row"), row.pop("account")
        try:
            act(Terms(accounts={account: WHOLE_SHARE}, **row))
        except Unavailable:
            raise
        except Refused as refusal:
            findings.add(replace(refusal.faults[0], row=number))
    return findings


def _flow_days(sending: Sending, table: Table) -> Iterable[tuple[date, date]]:
    spans = table.frame.select("first_day", "last_day").drop_nulls().unique().rows()
    return [(first, last) for first, last in spans if first <= last]


REQUEST_TABLE = DocumentKind(
    name=fa.REQUEST,
    label=_("PCE requests"),
    hint=_(
        "Columns: matching_code, counterparty, side, account, profile, first_day, last_day and "
        "quantity_mw. A refused row blocks no other."
    ),
    description="Requests many transactions with standard profiles. A refused row blocks no other.",
    layout=REQUESTS,
    subject="matching_code",
    flow_days=_flow_days,
    senders=Senders.TRADERS,
    under_suspension=require_active,
    gates=(GateKind.PCE_TRANSACTIONS,),
    check=_check,
    store=_store,
)
