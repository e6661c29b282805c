"""What the timetable adds to the desk and to the downloads."""

from collections.abc import Iterator
from datetime import date, datetime

from django.urls import reverse
from django.utils.translation import gettext as _

from markets.common.actors import Actor
from markets.common.portal.contributions import Panel, ResultFile
from markets.timetable.queries import gates_after, gates_on
from markets.timetable.rules.gates import Gate
from markets.timetable.tables import GateRow


def next_gates(actor: Actor, now: datetime) -> Panel:
    """The next of each kind, or the periods' gates would crowd out the auctions."""
    soonest: dict[str, Gate] = {}
    for gate in gates_after(now):
        soonest.setdefault(gate.kind, gate)
    rows = [GateRow(gate, now) for gate in soonest.values()]
    return Panel("timetable/next_gates.html", {"rows": rows})


def timetable_file(actor: Actor, day: date) -> Iterator[ResultFile]:
    if gates_on(day):
        description = _("When each gate of the day opens and closes.")
        yield ResultFile.of_table(_("Timetable"), description, reverse("timetable:day", args=[day]))
