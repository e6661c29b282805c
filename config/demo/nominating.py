"""The demo's nominations: the positions, but for one mistake of each kind that the check finds."""

from collections import defaultdict
from datetime import date

from config.demo.fleet import trader
from config.demo.profiles import local_hours
from config.demo.sending import must_pass, table
from markets.common.actors import Door
from markets.common.quantities import mw_text
from markets.positions.queries import commercial_positions
from markets.registry.models import User
from markets.registry.queries.fleet import all_units
from markets.timetable.queries import market_day
from nominations.rules.groups import BALANCE_UNITS, follows_position
from nominations.services.instructions import set_instruction
from nominations.services.notes import add_note
from nominations.services.submit import submit_nominations


def nominate(day: date) -> None:
    rules = market_day(day).rules.nominations
    units = [u for u in all_units(day) if not follows_position(u.type, u.side, rules)]
    positions_kw = commercial_positions(day, [unit.portfolio for unit in units]).tolist()
    hours = local_hours(day)
    rows_of = defaultdict(list)
    for unit, position_kw in zip(units, positions_kw, strict=True):
        for quarter, (hour, bought_kw) in enumerate(zip(hours, position_kw, strict=True), start=1):
            if (nomination_kw := _nomination_kw(unit.code, hour, -bought_kw)) is not None:
                row = {
                    "unit": unit.code,
                    "period": quarter,
                    "nomination_mw": mw_text(nomination_kw),
                }
                rows_of[unit.nominator].append(row)
    for operator, rows in rows_of.items():
        must_pass(submit_nominations(trader(operator), table(rows), day))
    wind_farm = next(unit for unit in units if unit.code == "UP_TAVOLIERE_1")
    shortfall = f"shortfall:{wind_farm.brp}:{wind_farm.zone}:{BALANCE_UNITS[wind_farm.side]}"
    add_note(trader(wind_farm.brp), day, shortfall, "Vento in calo dalle 15 alle 17.")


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
