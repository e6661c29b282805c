"""What MSD and MB made of a BSP's steps, as `BidNotification` elements."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial

from django.utils.translation import gettext

from markets.balancing.models import SessionResult
from markets.balancing.queries.results import results_of, statements_of
from markets.balancing.queries.steps import StepRow, steps_of
from markets.balancing.rules.quantities import signed
from markets.balancing.rules.sessions import QUARTERS_PER_HOUR
from markets.balancing.rules.values import Line, Market, PayRule
from markets.common.actors import Actor
from markets.common.pipe.notifications import Awarded, Notification, Rejected, Results
from markets.common.quantities import from_cents, to_decimal, to_mw

# The others follow from the scope.
_SPECIAL_RULES = (PayRule.INCREMENTO, PayRule.REVOCA, PayRule.NETTING)


def balancing_notifications(actor: Actor, day: date) -> Iterator[Results]:
    """Awards are the lines of the statement, so that they add up to the pay."""
    latest = statements_of(actor, day).filter(bsp=actor.operator).order_by("id").last()
    if latest is None:
        return
    sessions = dict(SessionResult.objects.filter(day=day).values_list("market", "id"))
    for market in Market:
        if market in sessions:
            reference = f"{market}-{max(sessions.values())}-{latest.pk}"
            own = partial(_notifications, actor, day, market)
            yield Results(market.value, day, reference, latest.received_at, own)


def _notifications(actor: Actor, day: date, market: Market) -> Iterator[Notification]:
    statements = dict(statements_of(actor, day).values_list("unit", "statement"))
    for unit in steps_of(list(results_of(actor, day))):
        paid = defaultdict(list)
        for line in statements[unit.unit].lines if unit.unit in statements else ():
            if line.market == market:
                paid[line.hour, line.scope.value, line.purpose.value].append(line)
        for step in unit.steps:
            if step.market == market:
                lines = paid.pop((step.hour, step.scope, step.purpose), [])
                yield from _of_step(unit.unit, step, lines)
        yield from (_award(unit.unit, line) for lines in paid.values() for line in lines)


def _of_step(unit: str, step: StepRow, lines: list[Line]) -> list[Notification]:
    is_partial = sum(line.energy_wh for line in lines) < step.valid_kw * 1000
    found = [_award(unit, line, is_partial) for line in lines]
    if not found and step.valid_kw:
        price_eur = from_cents(step.price_cents)
        why = gettext("No energy was accepted from this step.")
        outcome = Rejected(to_mw(step.valid_kw), price_eur, "rejected", why)
        found = [Notification(unit, step.purpose, step.hour, outcome, scope=step.scope)]
    if found and step.reserved_kw:
        found[0] = replace(found[0], reserved_mwh=to_mw(step.reserved_kw))
    return found


def _award(unit: str, line: Line, is_partial: bool = False) -> Notification:
    price_eur = from_cents(line.price_cents)
    # A statement signs a purchase as a debit. Here `Purpose` says so.
    value_eur = from_cents(signed(line.purpose, line.amount_cents))
    return Notification(
        unit,
        line.purpose.value,
        # Starts are paid by the day, and GME's schema needs an hour.
        line.hour or 1,
        Awarded(to_decimal(line.energy_wh, 6), price_eur, value_eur, is_partial),
        quarter=line.quarter and (line.quarter - 1) % QUARTERS_PER_HOUR + 1,
        scope=line.scope.value,
        pay_rule=line.rule.value if line.rule in _SPECIAL_RULES else None,
    )
