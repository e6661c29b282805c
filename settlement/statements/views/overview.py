"""The Settlement page: a week or a month on one screen, down to the line and its periods."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404

from guarantees.cover.queries.reconciliation import reconcile
from markets.common import clock
from markets.common.actors import Actor
from markets.common.calendar import period_labels
from markets.common.portal.views import PortalView, SpanView
from markets.common.spans import Span
from markets.ledger.models import LedgerLine
from markets.ledger.queries import lines_of
from markets.ledger.rules.terms import Counterparty, Market
from markets.ledger.wording import SHARES
from markets.positions.valuation import unbilled_days, unvalued_trades
from markets.registry.models import Operator
from settlement.imbalance.queries.settled import gaps
from settlement.statements.queries.statements import statement_holding, statements_within
from settlement.statements.queries.summary import added, summary_of
from settlement.statements.queries.weeks import weeks_within
from settlement.statements.rules.closing import closes_on
from settlement.statements.views import tables
from settlement.statements.wording import ESTIMATE, SIGNS, WEEK_TONES

UNVALUED_SHOWN = 5


class Overview(SpanView):
    outlives_archive = True
    template_name = "statements/overview.html"

    @cached_property
    def reader(self) -> Actor:
        """Staff see everyone's lines together, or read one operator's as it does itself."""
        if self.actor.is_staff and (code := self.request.GET.get("operator")):
            operator = get_object_or_404(Operator, code=code.replace("\0", " "))
            return replace(self.actor, operator=operator.code, is_staff=False)
        return self.actor

    def page(self) -> dict[str, Any]:
        reader, span, today = self.reader, self.span, clock.today()
        lines = lines_of(reader, *span.ends)
        table = tables.LineTable(
            lines, self.request, exclude=[] if reader.is_staff else ["operator"]
        )
        if table.download_format:
            return {"table": table}
        summary = summary_of(lines)
        markets = {market.code for counterparty in summary for market in counterparty.parts}
        unvalued = unvalued_trades(reader, *span.ends)
        return {
            "table": table,
            "signs": SIGNS,
            "summary": summary,
            "total": added(part.total for part in summary),
            "estimate": ESTIMATE if Market.IMBALANCE in markets else "",
            "missing": self._missing(),
            "days_query": f"first_day={span.first_day}&last_day={span.last_day}",
            "unvalued": unvalued[:UNVALUED_SHOWN],
            "unbilled_days": unbilled_days(reader, *span.ends),
            "unvalued_count": len(unvalued),
            "operators": Operator.objects.filter(is_terna=False) if self.actor.is_staff else (),
            "last_week_url": self.url_of(Span.week_of(today).previous),
            "last_month_url": self.url_of(Span.month_of(today).previous),
            **({} if reader.is_staff else self._of_one_operator({part.code for part in summary})),
        }

    def _missing(self) -> dict[str, int]:
        """How many days lack each of the inputs of imbalance. Empty if none does."""
        days = gaps(None if self.reader.is_staff else self.reader.operator, self.span)
        inputs = ("readings", "prices", "programmes") if days else ()
        return {name: sum(bool(getattr(day, name)) for day in days) for name in inputs}

    def _of_one_operator(self, counterparties: set[str]) -> dict[str, Any]:
        reader, span, today = self.reader, self.span, clock.today()
        closings = {each: closes_on(each, span.last_day) for each in Counterparty}
        return {
            "weeks": [
                (
                    week,
                    SHARES[week.share],
                    WEEK_TONES[week.state],
                    self.url_of(Span.week_of(week.week)),
                )
                for week in weeks_within(reader, span, today)
            ],
            "statements": statements_within(reader, span),
            "closings": [
                (each.value, day)
                for each, day in closings.items()
                if each in counterparties and day > today
            ],
            "guarantees": self._guarantees() if span.kind == "week" else [],
        }

    def _guarantees(self) -> list[tuple[str, str, Any]]:
        """Each share's way from the week's lines to its balance in the guarantee."""
        operator, monday = self.reader.operator, self.span.first_day
        if not operator:
            return []
        each = (
            (share, label, reconcile(operator, share, monday)) for share, label in SHARES.items()
        )
        return [row for row in each if row[2].ledger_eur or row[2].differences]


class LineView(PortalView):
    template_name = "statements/line.html"
    section = "statements:overview"

    def page(self) -> dict[str, Any]:
        line = get_object_or_404(lines_of(self.actor), pk=self.kwargs["pk"])
        periods = list(line.periods)
        labels = {m: period_labels(line.day, m) for m in {each.minutes for each in periods}}
        rows = [
            {**each._asdict(), "day": line.day, "starts": labels[each.minutes][each.period - 1]}
            for each in periods
        ]
        return {
            "line": line,
            "subject": tables.subject_of(line),
            "statement": statement_holding(line),
            "reversal": LedgerLine.objects.filter(reverses=line).only("pk").first(),
            "estimate": ESTIMATE if line.market == Market.IMBALANCE else "",
            "table": tables.PeriodTable(rows, self.request),
        }
