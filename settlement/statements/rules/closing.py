"""What each counterparty settles at a time, and when that closes."""

from collections.abc import Iterable
from datetime import date

from markets.common.calendar import ONE_DAY
from markets.common.spans import Span
from markets.ledger.rules.terms import Counterparty

TERNA_CLOSING_DAY = 15


def span_of(counterparty: str, day: date) -> Span:
    """GME settles a week, and Terna a month."""
    return Span.week_of(day) if counterparty == Counterparty.GME else Span.month_of(day)


def closes_on(counterparty: str, day: date) -> date:
    """A week closes as it ends, and a month on the 15th of the second month after it.

    Terna's 2011 rules, the timetable of settlement.
    """
    span = span_of(counterparty, day)
    if counterparty == Counterparty.GME:
        return span.last_day + ONE_DAY
    return span.next.next.first_day.replace(day=TERNA_CLOSING_DAY)


def last_closed(counterparty: str, today: date) -> Span:
    span = span_of(counterparty, today)
    while closes_on(counterparty, span.first_day) > today:
        span = span.previous
    return span


def spans_to_close(
    counterparty: str, unbilled_days: Iterable[date], billed_until: date, today: date
) -> list[Span]:
    """The statements that an operator is owed, oldest first. No statement is empty.

    A line of a day up to `billed_until` is a correction, and joins the next statement. Where no
    later day has a line, the corrections make a statement by themselves.
    """
    latest = last_closed(counterparty, today)
    days = {day for day in unbilled_days if day <= latest.last_day}
    if not days or latest.last_day <= billed_until:
        return []
    spans = {span_of(counterparty, day) for day in days if day > billed_until}
    return sorted(spans, key=lambda span: span.first_day) or [latest]
