"""What the auctions add to the desk and to the downloads."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from markets.auctions.queries.offers import offer_tally
from markets.auctions.queries.results import published, result_of, versions_of
from markets.auctions.queries.sessions import auction_on
from markets.auctions.views.market import mean_eur
from markets.common.actors import Actor
from markets.common.calendar import ONE_DAY, flow_day
from markets.common.keeping import keep
from markets.common.portal.contributions import Panel, ResultFile
from markets.common.revisions import SETUP, results_on, version_of
from markets.positions.models import DAY_AHEAD_SESSION
from markets.timetable.queries import gates_after
from markets.timetable.rules.gates import Gate, GateKind


def auction_panel(actor: Actor, now: datetime) -> Panel | None:
    """The operator's offers at the next gate of each kind, and the latest PUN Index."""
    soonest: dict[str, Gate] = {}
    for gate in gates_after(now) if actor.operator and not actor.is_terna else ():
        if gate.kind in (GateKind.DAY_AHEAD, GateKind.INTRADAY) and gate.is_open(now):
            soonest.setdefault(gate.kind, gate)
    sessions = [_standing(actor, gate) for gate in soonest.values()]
    today = flow_day(now)
    indexes = [index for day in (today, today + ONE_DAY) if (index := _index(day))]
    if not sessions and not indexes:
        return None
    return Panel("auctions/panel.html", {"sessions": sessions, "indexes": indexes})


def _standing(actor: Actor, gate: Gate) -> dict[str, Any]:
    count, failing = offer_tally(actor, auction_on(gate.day, gate.name))
    return {"gate": gate, "count": count, "failing": failing}


def _index(day: date) -> dict[str, Any] | None:
    def read() -> dict[str, Any] | None:
        if not (publication := published(result_of(day, DAY_AHEAD_SESSION))):
            return None
        return {"day": day, "mean_eur": mean_eur(publication.pun_micro_eur)}

    return keep((_index, day), lambda: version_of(SETUP, results_on(day)), read, lambda index: 0)


def auction_files(actor: Actor, day: date) -> Iterator[ResultFile]:
    took_part = False
    for result in versions_of(day).filter(superseded_at=None).order_by("session_id"):
        pages = {}
        if published(result):
            pages = {
                "prices": (_("Prices"), _("Each zone's price and the PUN Index, by period.")),
                "volumes": (_("Volumes"), _("What each zone bought and sold, by period.")),
                "flows": (_("Flows"), _("The flow and the limit of each link, by period.")),
            }
        if actor.is_staff or result.sheets.filter(operator=actor.operator).exists():
            took_part = True
            pages["outcomes"] = _("Outcomes"), _("What became of each offer, and why.")
        for page, (title, description) in pages.items():
            path = reverse(f"auctions:{page}", args=[day, result.session.name])
            yield ResultFile.of_table(f"{result.session.name}: {title}", description, path)
    if took_part:
        description = _("What each portfolio sold and bought in the auctions, and for how much.")
        path = reverse("auctions:statement", args=[day])
        yield ResultFile.of_table(_("Statement of the auctions"), description, path)
