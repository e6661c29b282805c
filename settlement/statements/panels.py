"""What settlement adds to the desk and to the download area."""

from collections.abc import Iterator
from datetime import date, datetime

from django.urls import reverse
from django.utils.translation import gettext

from guarantees.cover.views.capacity import OVERDUE_ON_THE_DESK
from markets.common.actors import Actor
from markets.common.calendar import flow_day
from markets.common.portal.contributions import Panel, ResultFile
from markets.common.portal.formats import span_label
from markets.common.spans import Span
from markets.ledger.queries import lines_of
from settlement.statements.downloads import LINE_FORMATS, STATEMENT_FORMATS
from settlement.statements.queries.statements import statements_within
from settlement.statements.queries.weeks import overdue_weeks


def overdue_panel(actor: Actor, now: datetime) -> Panel | None:
    if not (actor.operator or actor.is_staff) or not (weeks := overdue_weeks(actor, flow_day(now))):
        return None
    shown = [] if actor.is_staff else weeks[:OVERDUE_ON_THE_DESK]
    context = {
        "weeks": [(week, -week.overdue_eur) for week in shown],
        "count": len(weeks) if len(weeks) > len(shown) else 0,
        "owed_eur": -sum(week.overdue_eur for week in weeks),
    }
    return Panel("statements/overdue.html", context)


def settlement_files(actor: Actor, day: date) -> Iterator[ResultFile]:
    if lines_of(actor, day, day).exists():
        for span in (Span.of_day(day), Span.month_of(day)):
            days = {"first_day": str(span.first_day), "last_day": str(span.last_day)}
            yield ResultFile(
                gettext("Settlement lines, %(days)s") % {"days": span_label(span)},
                gettext("What is owed and due in every market, with VAT."),
                {
                    name: reverse("statements:overview", query={**days, "download": name})
                    for name in LINE_FORMATS
                },
            )
    if not actor.is_staff:
        for statement in statements_within(actor, Span.of_day(day)):
            yield ResultFile(
                gettext("Statement %(number)s") % {"number": statement.number},
                span_label(statement.span),
                {
                    name: reverse("statements:file", args=[statement.pk, name])
                    for name in STATEMENT_FORMATS
                },
            )
