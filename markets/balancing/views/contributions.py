"""What balancing adds to the desk and to the downloads."""

from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from markets.balancing.queries.results import commands_seen, session_names, statements_of
from markets.balancing.views.statement import pay_eur
from markets.common.actors import Actor
from markets.common.calendar import flow_day
from markets.common.portal.contributions import Panel, ResultFile
from markets.common.prepared import prepared

COMMANDS_SHOWN = 4


_statements = prepared(statements_of)


@prepared
def _last_commands(actor: Actor, day: date) -> QuerySet:
    return commands_seen(actor, day).reverse()[:COMMANDS_SHOWN]


def balancing_today(actor: Actor, now: datetime) -> Panel | None:
    day = flow_day(now)
    if not actor.operator or actor.is_terna or not (statements := _statements(actor, day)):
        return None
    commands = _last_commands(actor, day)
    context = {"day": day, "pay": pay_eur(statements), "commands": commands}
    return Panel("balancing/panel.html", context)


def balancing_files(actor: Actor, day: date) -> Iterator[ResultFile]:
    if statements_of(actor, day).exists():
        yield ResultFile.of_table(
            _("Binding programmes"),
            _("What each unit has to produce in each quarter-hour, in MW."),
            reverse("balancing:programmes", args=[day]),
        )
        yield ResultFile.of_table(
            _("Balancing statement"),
            _("Each line of MSD's and MB's pay, with its quantity, price and rule."),
            reverse("balancing:statement", args=[day]),
        )
    if session_names(day):
        for market in ("MSD", "MB"):
            yield ResultFile.of_table(
                _("%(market)s totals") % {"market": market},
                _("Volumes and prices by zone, for the hours that are over."),
                reverse("balancing:market-totals", args=[day, market]),
            )
