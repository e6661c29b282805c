"""The cure by trading: a finding's basket on MI-XBID, priced and then sent as it was shown."""

from collections.abc import Collection, Iterator
from dataclasses import astuple, dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.core import signing

from markets.common import clock
from markets.common.actors import Actor, require_trader
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.intake.arrival import receiving_on_arrival
from markets.common.locks import operator_lock
from markets.common.quantities import Integers, to_cents
from markets.common.tables.cells import shown
from markets.common.vocabulary import TradeSide
from markets.continuous.models import Order
from markets.continuous.queries.own import fills_of
from markets.continuous.rules.exposure import to_euros
from markets.continuous.rules.orders import LOT_KW, Execution
from markets.continuous.services.orders import enter_basket
from markets.continuous.services.quotes import Quote, Want, energy_mwh, quote_baskets
from markets.continuous.services.validity import Ticket
from markets.registry.models import Zone
from nominations.queries.findings import Finding, open_findings
from nominations.queries.inputs import check_units
from nominations.rules import findings as rules
from nominations.rules.congruity import check
from nominations.rules.trades import after_sales, sales_to_cure


@dataclass(frozen=True)
class Basket:
    finding: Finding
    quote: Quote

    @property
    def token(self) -> str:
        """All that `send_basket` needs, signed, so that only what was shown can be sent."""
        finding = self.finding
        orders = [
            (*astuple(line.ticket)[:6], _state_kw(finding, line.want.period))
            for line in self.quote.trading
        ]
        salt = _salt(finding.brp, finding.day)
        return signing.dumps([finding.key, orders], salt=salt, compress=True) if orders else ""

    @property
    def delegated(self) -> list[str]:
        """The causes' portfolios on which only their delegates can trade."""
        units = (cause.unit for cause in self.finding.causes)
        return sorted({unit.portfolio for unit in units if unit.holder != self.finding.brp})

    @cached_property
    def left_mwh(self) -> Decimal:
        """What the check would still cut or leave to balance in the finding's periods."""
        day, problem = self.finding.outcome, self.finding.problem
        sales_kw: dict[str, Integers] = {}
        for line in self.quote.trading:
            series_kw = sales_kw.setdefault(line.want.portfolio, np.zeros_like(problem.signed_kw))
            series_kw[line.want.period - 1] = line.quantity_kw * _sign(line.want.side)
        rows = np.flatnonzero(day.outcome.group_of == problem.place)
        units = check_units([day.units[row] for row in rows], day.timetable.rules)
        after = check(units, after_sales(units, day.inputs.of(rows), sales_kw), day.rules)
        cut_kw = (after.within_margins_kw - after.within_position_kw).sum(axis=0)
        left_kw = np.abs(cut_kw) + np.abs(after.balance_kw).sum(axis=0)
        return rules.energy_mwh(left_kw[problem.signed_kw != 0], day.rules.minutes)


class Traded(NamedTuple):
    shown_mwh: Decimal
    energy_mwh: Decimal
    # Before VAT. Negative where it cost.
    amount_eur: Decimal
    orders: list[Order]
    # Of the orders that were refused, such as those whose product has closed meanwhile.
    faults: list[Fault]


def baskets_for(actor: Actor, day: date, zones: Collection[str] = ()) -> list[Basket]:
    """One for each open excess or shortfall of the actor's own groups. A trade cures no other."""
    _refuse_unknown(zones)
    findings = [each for each in _of_own_groups(actor, day) if not zones or each.zone in zones]
    if not findings:
        return []
    quotes = quote_baskets(actor, day, [list(wants_of(finding)) for finding in findings])
    return [Basket(*pair) for pair in zip(findings, quotes, strict=True)]


def wants_of(finding: Finding) -> Iterator[Want]:
    """The earliest period first."""
    day = finding.outcome
    held = {unit.portfolio for unit in day.units if unit.holder == finding.brp}
    units = check_units(day.units, day.timetable.rules)
    sales_kw = sales_to_cure(finding.problem, units, day.inputs, day.outcome, held, LOT_KW)
    for period in finding.periods:
        for portfolio, series_kw in sales_kw.items():
            if sale_kw := int(series_kw[period - 1]):
                side = TradeSide.SELL if sale_kw > 0 else TradeSide.BUY
                yield Want(portfolio, side, day.rules.minutes, period, abs(sale_kw))


def send_basket(actor: Actor, day: date, token: str) -> Traded:
    """Enters the orders that were shown, unless their finding has changed since.

    So it trades once however often it is sent, and not after a colleague's cure.
    """
    require_trader(actor)
    try:
        key, orders = signing.loads(token, salt=_salt(actor.operator, day))
    except signing.BadSignature:
        message = gettext_noop("That is no basket that was priced for you on this flow day.")
        raise Refused(Fault("unknown_basket", message, column="token")) from None
    tickets = [Ticket(*terms, Execution.IOC) for *terms, _ in orders]  # type: ignore[call-arg]
    seen_kw = {ticket.period: order[-1] for ticket, order in zip(tickets, orders, strict=True)}
    with receiving_on_arrival(operator_lock(actor.operator)):
        _require_unchanged(actor, day, key, seen_kw)
        entered = enter_basket(actor, day, tickets)
    fills = fills_of(actor, day).filter(order__in=entered.orders)
    value = sum(
        _sign(fill.order.side) * fill.quantity_kw * fill.order.minutes * fill.price_micro_eur
        for fill in fills
    )
    return Traded(
        energy_mwh((ticket.quantity_kw, ticket.minutes) for ticket in tickets),
        energy_mwh((order.traded_kw, order.minutes) for order in entered.orders),
        to_cents(to_euros(value)),
        *entered,
    )


def _of_own_groups(actor: Actor, day: date) -> list[Finding]:
    if not actor.operator:
        return []
    findings = open_findings(actor, day, clock.now(), brp=actor.operator)
    return [finding for finding in findings if finding.is_of_group]


def _state_kw(finding: Finding, period: int) -> list[int]:
    """The finding's size, and how far its group is from the net sale.

    The size alone would miss a trade where a group injects against a net purchase: all that it
    injects is cut, before the trade and after it.
    """
    day, cell = finding.outcome, (finding.problem.place, period - 1)
    gap_kw = day.group_total_kw[cell] - day.outcome.net_sale_kw[cell]
    return [int(finding.problem.signed_kw[period - 1]), int(gap_kw)]


def _require_unchanged(actor: Actor, day: date, key: str, seen_kw: dict[int, list[int]]) -> None:
    """A period that has closed meanwhile is no obstacle to the others."""
    finding = next((each for each in _of_own_groups(actor, day) if each.key == key), None)
    if not finding or any(
        finding.outcome.basis[period - 1] and _state_kw(finding, period) != state_kw
        for period, state_kw in seen_kw.items()
    ):
        message = gettext_noop(
            "The finding has changed since this basket was priced, so nothing was sent. "
            "Look at it again."
        )
        raise Refused(Fault("finding_changed", message))


def _refuse_unknown(zones: Collection[str]) -> None:
    known = Zone.objects.values_list("code", flat=True)
    if unknown := sorted(set(zones).difference(known)):
        message = gettext_noop("“%(value)s” is unknown.")
        raise Refused(Fault("unknown_code", message, {"value": shown(unknown[0])}, column="zone"))


def _sign(side: str) -> int:
    return 1 if side == TradeSide.SELL else -1


def _salt(operator: str, day: date) -> str:
    return f"basket {operator} {day}"
