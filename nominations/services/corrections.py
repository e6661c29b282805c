"""Staff publish a final check again, on corrected inputs. The version that it replaces stays."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from markets.common import clock, journal
from markets.common.actors import Actor, require_staff
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.outbox import post_notices
from markets.common.stamps import receiving, wait_for_writers
from markets.common.tables.cells import shown
from markets.common.wiring import wiring
from markets.registry.queries.fleet import all_units
from markets.registry.rules.titles import UnitOnDay
from markets.timetable.queries import market_day
from nominations.models import CongruityCheck, Plane
from nominations.rules.corrections import Correction, InputChange
from nominations.services.checks import computed_results, differing, stored_results
from nominations.services.notices import UNITS_NAMED
from nominations.services.rosters import Result, store_results

CORRECTED = "nominations/corrected"


class Corrected(NamedTuple):
    checks: list[CongruityCheck]
    brps: list[str]
    # Those whose final value changed.
    units: list[str]


class _Version(NamedTuple):
    replaced: CongruityCheck
    correction: Correction
    results: list[Result]
    brps: set[str]
    units: list[UnitOnDay]

    @property
    def period(self) -> int:
        return self.replaced.periods[0]


def correct_final_checks(
    actor: Actor, day: date, periods: Sequence[int], changes: Sequence[InputChange], reason: str
) -> Corrected:
    """With these changes on top of earlier ones, and with the trades as they stand now.

    A period that comes out as it stands gets no new version.
    """
    require_staff(actor)
    standing = _standing(day, periods)
    positions_at = clock.now()
    wait_for_writers()
    versions = [_version(check, changes, positions_at) for check in standing]
    if not (versions := [version for version in versions if version.brps]):
        message = gettext_noop("These inputs give the results that are published already.")
        raise Refused(Fault("unchanged", message))
    brps = sorted({brp for version in versions for brp in version.brps})
    units = sorted({unit.code for version in versions for unit in version.units})
    with receiving(f"final-checks:{day}") as now:
        if _standing(day, periods) != standing:
            message = gettext_noop("Another correction has just been published. Try again.")
            raise Refused(Fault("wrong_state", message))
        checks = [_publish(actor, version, reason, now) for version in versions]
        for react in wiring().on_corrected_check:
            react(day, brps, now)
        _tell(versions, checks[0], now)
    return Corrected(checks, brps, units)


def _standing(day: date, periods: Sequence[int]) -> list[CongruityCheck]:
    finals = CongruityCheck.objects.filter(day=day, is_final=True, corrected_by=None)
    of_period = {check.periods[0]: check for check in finals.select_related("run")}
    if not periods:
        message = gettext_noop("The last period can't be before the first.")
        raise Refused(Fault("bad_period", message, column="last_period"))
    if missing := [period for period in periods if period not in of_period]:
        message = gettext_noop("Period %(period)s of %(day)s has had no final check.")
        raise Refused(Fault("wrong_state", message, {"period": missing[0], "day": str(day)}))
    return [of_period[period] for period in periods]


def _version(check: CongruityCheck, changes: Sequence[InputChange], at: datetime) -> _Version:
    run = check.run
    units = {unit.code: unit for unit in all_units(run.day, run.due_at)}
    for change in changes:
        if change.unit not in units:
            message = gettext_noop("%(unit)s was not registered at that gate.")
            raise Refused(
                Fault("unknown_code", message, {"unit": shown(change.unit)}, column="unit")
            )
    earlier = check.correction.changes if check.correction else []
    correction = Correction(at, [*earlier, *changes])
    results = computed_results(market_day(run.day, run.due_at).gates[run.gate], correction)
    stored = stored_results(check)
    places, changed = differing(results, stored), []
    for place in places:
        values = results[place].unit_values
        if np.any(values[Plane.MIN] > values[Plane.MAX]):
            message = gettext_noop("Period %(period)s: the minimum would be above the maximum.")
            raise Refused(
                Fault("bad_range", message, {"period": check.periods[0]}, column="min_mw")
            )
        before = _finals(stored[place]) if place in stored else {}
        changed += [code for code, kw in _finals(results[place]).items() if before.get(code) != kw]
    brps = {brp for brp, _ in places}
    return _Version(check, correction, list(results.values()), brps, [units[c] for c in changed])


def _finals(result: Result) -> dict[str, int]:
    return dict(zip(result.units, result.unit_values[Plane.FINAL, :, 0].tolist(), strict=True))


def _publish(actor: Actor, version: _Version, reason: str, now: datetime) -> CongruityCheck:
    replaced, correction = version.replaced, version.correction
    check = CongruityCheck.objects.create(
        run=replaced.run,
        day=replaced.day,
        at=now,
        is_final=True,
        periods=replaced.periods,
        corrects=replaced,
        reason=reason,
        positions_at=correction.positions_at,
        changes=[change._asdict() for change in correction.changes],
    )
    store_results(check, version.results)
    journal.record(actor, "correct final check", check, now, reason=reason, changes=check.changes)
    return check


def _tell(versions: Sequence[_Version], first: CongruityCheck, now: datetime) -> None:
    """Each BRP whose results differ. A BSP or a delegate hears only if its own units' do."""
    periods: dict[str, set[int]] = defaultdict(set)
    units: dict[str, set[str]] = defaultdict(set)
    for version in versions:
        for brp in version.brps:
            periods[brp].add(version.period)
        for unit in version.units:
            for operator in {unit.brp, unit.holder, unit.nominator}:
                periods[operator].add(version.period)
                units[operator].add(unit.code)
    news = {
        operator: {
            "day": first.day.isoformat(),
            "periods": sorted(own),
            "units": sorted(units[operator])[:UNITS_NAMED],
            "reason": first.reason,
        }
        for operator, own in periods.items()
    }
    post_notices(CORRECTED, str(first.pk), news, now)
