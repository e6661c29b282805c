"""The demo's nominations: the positions, but for one mistake of each kind that the check finds."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, timedelta

from config.demo.fleet import OPERATOR_NAMES, RIVALS, UNITS, trader
from config.demo.profiles import local_hours
from config.demo.sending import for_each, send
from config.demo.touched import free_units
from markets.common import clock
from markets.common.actors import Door
from markets.common.quantities import mw_text
from markets.positions.queries import commercial_positions
from markets.registry.models import User
from markets.registry.rules.titles import UnitOnDay
from markets.timetable.queries import market_day
from markets.timetable.rules.gates import GateKind
from nominations.rules.groups import BALANCE_UNITS, follows_position
from nominations.services.instructions import set_instruction
from nominations.services.notes import add_note
from nominations.services.submit import submit_nominations

TIME_TO_SEND = timedelta(minutes=2)


def nominate(day: date) -> None:
    units = _nominate(day, OPERATOR_NAMES)
    if wind_farm := next((unit for unit in units if unit.code == "UP_TAVOLIERE_1"), None):
        shortfall = f"shortfall:{wind_farm.brp}:{wind_farm.zone}:{BALANCE_UNITS[wind_farm.side]}"
        add_note(trader(wind_farm.brp), day, shortfall, "Vento in calo dalle 15 alle 17.")


def follow_trades(day: date) -> None:
    """Those who traded in a later auction nominate again, for the periods that are still open."""
    _nominate(day, RIVALS)


def _nominate(day: date, nominators: Collection[str]) -> list[UnitOnDay]:
    """Gives the units for which it nominated."""
    timetable, invented = market_day(day), {unit.code for unit in UNITS}
    rules, soon = timetable.rules.nominations, clock.now() + TIME_TO_SEND
    units = [
        unit
        for unit in free_units(day)
        if unit.code in invented and unit.nominator in nominators
        if not follows_position(unit.type, unit.side, rules, unit.is_commercial)
    ]
    gates = [gate for gate in timetable.of_kind(GateKind.NOMINATIONS) if gate.at > soon]
    positions_kw = commercial_positions(day, [unit.portfolio for unit in units]).tolist()
    hours = local_hours(day)
    rows_of = defaultdict(list)
    for unit, position_kw in zip(units, positions_kw, strict=True):
        for gate in gates:
            first = gate.quarters.start - 1
            power_kw = _nomination_kw(unit.code, hours[first], -position_kw[first])
            if power_kw is not None:
                row = {"unit": unit.code, "period": gate.period, "nomination_mw": mw_text(power_kw)}
                rows_of[unit.nominator].append(row)

    def submit(operator: str) -> None:
        send(lambda sent: submit_nominations(trader(operator), sent, day), rows_of[operator])

    for_each(rows_of, submit)
    return units


def ask_for_warnings(manager: User) -> None:
    """It only warns, so that the mistakes are left for the visitor to cure."""
    set_instruction(manager.as_actor(Door.COMMAND), "NORD", "warn", 15, above_kw=1000)


def _nomination_kw(unit: str, hour: float, sold_kw: int) -> int | None:
    match unit:
        case "UP_DUELAGHI_1" if 10 <= hour < 14:
            # It turbines what was never sold, and the check cuts the solar plants for that.
            return sold_kw + 25_000
        case "UP_RISAIA_1" if 8 <= hour < 9.5:
            # More sun than was sold: the group is cut.
            return sold_kw * 5 // 4
        case "UP_TAVOLIERE_1" if 15 <= hour < 17:
            # Less wind than was sold: a balance remains.
            return sold_kw * 3 // 5
        case "UP_TIRRENA_1" if 20 <= hour < 21:
            # Its BSP has yet to nominate.
            return None
        case "UP_TETTI_NORD":
            # Left to the implicit nomination.
            return None
    return sold_kw
