"""The validity of a request and of a confirmation, checked at receipt. DTF 04 PCE, 2."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from guarantees.accounts.models import SettledDay, Transaction
from guarantees.accounts.rules.accounts import WHOLE_SHARE, Account
from guarantees.accounts.rules.profiles import HOUR_MINUTES, Profile, hours_in, profile_curve
from markets.common.calendar import ROME, days_between
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.models import CODE_LENGTH
from markets.common.quantities import MAX_KW, Integers
from markets.common.tables import (
    Document,
    Findings,
    Layout,
    Series,
    Upload,
    check_periods,
    day,
    integer,
    megawatts,
    read_table,
)
from markets.common.vocabulary import TradeSide
from markets.registry.models import Operator
from markets.registry.services.operators import refuse_if_suspended
from markets.timetable.queries import market_day
from markets.timetable.rules.gates import Gate, GateKind

State = Transaction.State

CURVE = Layout(
    (
        day("day"),
        integer("period", 1, 25, aliases=("hour", "ora")),
        megawatts("quantity_mw", low=0),
    ),
    key=("day", "period"),
    wide="quantity_mw",
    series=Series(HOUR_MINUTES, of="day"),
)
HOURS_OF_PORTFOLIOS = Series(HOUR_MINUTES, of="portfolio")


@dataclass(frozen=True)
class Terms:
    """What a requester asks for: a profile with its MW, or a free curve laid out as `CURVE`."""

    counterparty: str
    matching_code: str
    side: str
    # From each account to its share, out of `WHOLE_SHARE`.
    accounts: Mapping[str, int]
    profile: str
    first_day: date
    last_day: date
    quantity_kw: int | None = None
    curve: Document | None = None


def valid_request(requester: str, terms: Terms, now: datetime) -> Transaction:
    """The transaction, not yet saved."""
    require_active(requester)
    _check_names(requester, terms)
    if terms.first_day > terms.last_day:
        raise _bad("bad_day", gettext_noop("The last day can't be before the first."), "last_day")
    require_open(gate_of(terms.first_day, GateKind.PCE_TRANSACTIONS), now, "first_day")
    require_open(gate_of(terms.last_day, GateKind.PCE_TRANSACTIONS), now, "last_day")
    require_unsettled(terms.first_day)
    curve_kw = _curve(terms)
    if not curve_kw.any():
        message = gettext_noop("The transaction delivers nothing on these days.")
        raise _bad("no_energy", message, "profile")
    return Transaction(
        requester_id=requester,
        counterparty_id=terms.counterparty,
        matching_code=terms.matching_code,
        side=terms.side,
        profile=terms.profile,
        first_day=terms.first_day,
        last_day=terms.last_day,
        curve_kw=curve_kw,
        peak_kw=int(curve_kw.max()),
        energy_kwh=int(curve_kw.sum()),
        requester_shares=valid_shares(terms.accounts),
        requested_at=now,
    )


def valid_shares(accounts: Mapping[str, int]) -> dict[str, int]:
    if not set(accounts) <= set(Account):
        message = gettext_noop("The accounts are injection, withdrawal, storage and blank.")
        raise _bad("unknown_code", message, "accounts")
    if sum(accounts.values()) != WHOLE_SHARE or min(accounts.values()) <= 0:
        message = gettext_noop("The accounts' shares must be above 0, and add up to the whole.")
        raise _bad("bad_share", message, "accounts")
    return dict(accounts)


def require_pending(deal: Transaction, now: datetime) -> None:
    if deal.state != State.PENDING:
        message = gettext_noop("The request %(code)s is no longer open.")
        raise Refused(Fault("wrong_state", message, {"code": deal.matching_code}))
    require_open(gate_of(deal.first_day, GateKind.PCE_TRANSACTIONS), now)


def require_active(operator: str) -> None:
    message = gettext_noop("A suspended operator can't register anything on the PCE.")
    refuse_if_suspended(operator, message)


def gate_of(flow_day: date, kind: GateKind) -> Gate:
    return market_day(flow_day).of_kind(kind)[0]


def require_open(gate: Gate, now: datetime, column: str | None = None) -> None:
    if gate.is_open(now):
        return
    code, message = "gate_closed", gettext_noop("Late: the gate for %(day)s closed at %(at)s.")
    instant = gate.at
    if gate.opens_at and now < gate.opens_at:
        code, message = "not_open", gettext_noop("Early: the PCE opens for %(day)s at %(at)s.")
        instant = gate.opens_at
    facts = {"day": gate.day.isoformat(), "at": f"{instant.astimezone(ROME):%Y-%m-%d %H:%M}"}
    raise Refused(Fault(code, message, facts, column=column))


def require_unsettled(first_day: date) -> None:
    """A gate that release 0.1.0 let staff move can have put MGP before the PCE's."""
    if SettledDay.objects.filter(day=first_day).exists():
        message = gettext_noop("These days are past, or have their real CCT already.")
        raise _bad("gate_closed", message, "first_day")


def _check_names(requester: str, terms: Terms) -> None:
    code = terms.matching_code
    if not (0 < len(code) <= CODE_LENGTH and code.isprintable()):
        message = gettext_noop("A matching code has 1 to 32 printable characters.")
        raise _bad("bad_code", message, "matching_code")
    if terms.side not in set(TradeSide):
        raise _bad("unknown_code", gettext_noop("The side is sell or buy."), "side")
    active = Operator.objects.filter(is_terna=False, is_suspended=False)
    parties = active.filter(code__in=(requester, terms.counterparty))
    if parties.count() != 2:
        message = gettext_noop("A transaction is between two active market operators.")
        raise _bad("unknown_code", message, "counterparty")
    if Transaction.objects.filter(
        requester=requester,
        counterparty=terms.counterparty,
        matching_code=code,
        state__in=(State.PENDING, State.CONFIRMED),
    ).exists():
        message = gettext_noop("You already have a transaction with this counterparty and code.")
        raise _bad("duplicate", message, "matching_code")


def curve_notes(terms: Terms) -> list[Fault]:
    """How a pasted curve is read. A program's rows leave nothing to say."""
    return read_table(terms.curve, CURVE).notes if isinstance(terms.curve, Upload) else []


def _curve(terms: Terms) -> Integers:
    if terms.profile not in set(Profile):
        message = gettext_noop("The profiles are BSLD, PKLD, OFPK, WEND and curve.")
        raise _bad("unknown_code", message, "profile")
    if terms.profile == Profile.CURVE:
        if terms.curve is None or terms.quantity_kw is not None:
            message = gettext_noop("A free curve needs its hours, and no single quantity.")
            raise _bad("missing_value", message, "curve")
        return _free_curve(terms.curve, terms.first_day, terms.last_day)
    if terms.curve is not None or not 0 < (quantity_kw := terms.quantity_kw or 0) <= MAX_KW:
        message = gettext_noop("A standard profile needs a quantity above 0, and no curve.")
        raise _bad("missing_value", message, "quantity_mw")
    return profile_curve(terms.profile, quantity_kw, terms.first_day, terms.last_day)


def _free_curve(document: Document, first_day: date, last_day: date) -> Integers:
    """An hour that the table leaves out delivers nothing."""
    table, findings = read_table(document, CURVE), Findings()
    frame = table.frame
    message = gettext_noop("%(day)s is not among the transaction's days.")
    outside = frame.filter(~frame["day"].is_between(first_day, last_day))
    findings.add_rows(outside, "other_day", message, "day")
    days = {each: frame.filter(frame["day"] == each) for each in days_between(first_day, last_day)}
    for each, rows in days.items():
        if rows.height:
            check_periods(rows, findings, day=each, minutes=HOUR_MINUTES, series_key=[])
    findings.raise_if_any()
    curves_kw = {each: np.zeros(hours_in(each), dtype=np.int64) for each in days}
    for each, rows in days.items():
        curves_kw[each][rows["period"].to_numpy() - 1] = rows["quantity_kw"].to_numpy()
    return np.concatenate(list(curves_kw.values()))


def _bad(code: str, message: str, column: str) -> Refused:
    return Refused(Fault(code, message, column=column))
