"""What the timetable adds to the desk and to the downloads."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date, datetime
from typing import TypeAlias

from django.urls import reverse
from django.utils.translation import gettext as _

from markets.common.actors import Actor
from markets.common.calendar import flow_day
from markets.common.portal.contributions import Panel, ResultFile
from markets.common.revisions import setup_version
from markets.timetable.queries import gates_after, gates_on
from markets.timetable.rules.gates import Gate, GateKind
from markets.timetable.tables import GateRow

# Gives the address of the page on which to act before a gate.
GatePage: TypeAlias = Callable[[Gate], str]


def next_gates(
    pages_of: Callable[[Actor], Mapping[GateKind, GatePage]], actor: Actor, now: datetime
) -> Panel:
    """The next of each kind, or the periods' gates would crowd out the auctions."""
    pages = pages_of(actor)
    soonest: dict[str, Gate] = {}
    for gate in gates_after(now):
        if gate.kind in pages:
            soonest.setdefault(gate.kind, gate)
    tiles = [(GateRow(gate, now), pages[gate.kind](gate)) for gate in soonest.values()]
    return Panel("timetable/next_gates.html", {"tiles": tiles, "today": flow_day(now)})


def next_gates_version(actor: Actor, now: datetime) -> object:
    return setup_version(), flow_day(now), len(gates_after(now))


def timetable_file(actor: Actor, day: date) -> Iterator[ResultFile]:
    if gates_on(day):
        description = _("When each gate of the day opens and closes.")
        yield ResultFile.of_table(_("Timetable"), description, reverse("timetable:day", args=[day]))
