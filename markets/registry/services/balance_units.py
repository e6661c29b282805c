"""Terna names each BRP's balance unit, per zone and side. DTF 22 MPE, sections 1 and 3."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, datetime

from markets.common.calendar import ONE_DAY, flow_day
from markets.common.faults import Fault, gettext_noop
from markets.common.tables import Findings
from markets.registry.rules.spans import Span, data_on, turning_days
from markets.registry.rules.titles import UnitData
from markets.timetable.queries import market_day
from markets.timetable.rules.gates import GateKind

Timelines = Mapping[str, list[Span]]
# A BRP, a zone and a side.
Place = tuple[str, str, str]

_TWO = gettext_noop(
    "On %(day)s, %(brp)s would have more than one balance unit on this side of %(zone)s: %(units)s."
)
_UNDER_WAY = gettext_noop(
    "The balance unit of %(brp)s in %(zone)s can change only from %(day)s: "
    "the final checks of earlier days have begun."
)


def refuse_clashing_balance_units(
    old: Timelines, changed: Timelines, rows: Mapping[str, int], now: datetime, findings: Findings
) -> None:
    """A place has at most one on a day, and all of that day's final checks use the same."""
    row_of = {
        _place(span.data): rows[unit]
        for timelines in (old, changed)
        for unit in changed
        for span in timelines.get(unit, ())
        if span.data.is_balance_unit
    }
    if not row_of:
        return
    before, after = _by_place(old), _by_place({**old, **changed})
    free_from = _first_day_unchecked(now)
    for place, row in row_of.items():
        facts = {"brp": place[0], "zone": place[1]}
        for day in turning_days(*before[place].values(), *after[place].values()):
            earlier, named = _units_on(before[place], day), _named(_units_on(after[place], day))
            if len(named) > 1:
                facts |= {"day": str(day), "units": ", ".join(named)}
                findings.add(Fault("two_balance_units", _TWO, facts, row, "is_balance_unit"))
                break
            if day < free_from and earlier and named != _named(earlier):
                facts |= {"day": str(free_from)}
                findings.add(Fault("balance_unit_in_use", _UNDER_WAY, facts, row, "first_day"))
                break


def _place(data: UnitData) -> Place:
    return data.brp, data.zone, data.side


def _by_place(timelines: Timelines) -> dict[Place, dict[str, list[Span]]]:
    places: dict[Place, dict[str, list[Span]]] = defaultdict(dict)
    for unit, spans in timelines.items():
        for span in spans:
            places[_place(span.data)].setdefault(unit, []).append(span)
    return places


def _units_on(timelines: Timelines, day: date) -> dict[str, UnitData]:
    return {unit: data for unit, spans in timelines.items() if (data := data_on(spans, day))}


def _named(units: Mapping[str, UnitData]) -> list[str]:
    return sorted(unit for unit, data in units.items() if data.is_balance_unit)


def _first_day_unchecked(now: datetime) -> date:
    """A day's first periods close on its eve."""
    tomorrow = flow_day(now) + ONE_DAY
    first_gate = min(gate.at for gate in market_day(tomorrow).of_kind(GateKind.NOMINATIONS))
    return tomorrow if now < first_gate else tomorrow + ONE_DAY
