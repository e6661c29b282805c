"""Margins and feasibility intervals, as Terna, staff and the holders of consumption send them."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

import numpy as np
import polars as pl
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from markets.common import revisions
from markets.common.actors import Actor
from markets.common.calendar import QUARTER_MINUTES
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.intake.kinds import (
    DocumentKind,
    Export,
    Receipt,
    Replaces,
    Senders,
    Sending,
    own_lock,
)
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.quantities import EMPTY, to_mw
from markets.common.series import MAX_DAYS, Cells, by_day, refuse_repeats
from markets.common.tables import (
    Document,
    Findings,
    Layout,
    Series,
    Table,
    check_periods,
    code,
    day,
    integer,
    limits,
    megawatts,
)
from markets.registry.models import Margins, Operator
from markets.registry.queries.fleet import narrowed, sent_bounds, units_of
from markets.registry.rules.margins import Bound
from markets.timetable.lateness import sort_out_late
from markets.timetable.queries import MarketDay, market_day, nomination_minutes, rulebook_on
from markets.timetable.rules.gates import GateKind

MARGINS = Layout(
    (
        day("day", required=False),
        code("unit"),
        integer("period", 1, 100, blank=True),
        megawatts("min_mw", required=False),
        megawatts("max_mw", required=False),
        megawatts("up_mw", required=False, aliases=("margine a salire",)),
        megawatts("down_mw", required=False, aliases=("margine a scendere",)),
        megawatts("interval_min_mw", required=False, aliases=("intervallo minimo",)),
        megawatts("interval_max_mw", required=False, aliases=("intervallo massimo",)),
    ),
    key=("day", "unit", "period"),
    ordered=(("min_mw", "max_mw"), ("interval_min_mw", "interval_max_mw")),
    series=Series(nomination_minutes),
    written=("effective_min_mw", "effective_max_mw"),
)
_LOCK = "margins"
SIGNED, UNSIGNED, INTERVAL = ("min", "max"), ("down", "up"), ("interval_min", "interval_max")
# DTF 22 MPE, note 10, and note 3 of 2021: only a feasibility interval makes margins exclude 0.
_EXCLUDES_ZERO = (pl.col("min_kw") > 0) | (pl.col("max_kw") < 0)
_HAS_INTERVAL = gettext_noop(
    "%(unit)s: the margins of %(low)s to %(high)s MW exclude 0, so they hold as a feasibility "
    "interval. Such periods on %(day)s: %(count)s."
)


def submit_margins(actor: Actor, document: Document, day: date | None = None) -> Submission:
    """Each pair of columns that the table has replaces that pair for the periods that it names.

    An empty pair withdraws what was sent, and an empty period means the whole day.
    """
    return take(MARGIN_TABLE, actor, document, day)


def _locks(sending: Sending, table: Table) -> Iterable[str]:
    return [_LOCK] if sending.actor.keeps_registry else own_lock(sending, table)


def _other_writers(sending: Sending, table: Table) -> Iterable[str]:
    """Terna and a unit's holder write the same rows."""
    if not sending.actor.keeps_registry:
        return Operator.objects.filter(is_terna=True).values_list("code", flat=True)
    named = set(table.frame["unit"].unique())
    days = sending.days(table)[:MAX_DAYS]
    units = (unit for day in days for unit in units_of(sending.actor, day))
    return {u.holder for u in units if u.code in named and u.has_margins_from(u.holder)}


def _store(sending: Sending, table: Table) -> Receipt:
    receipt = Receipt(refused=table.findings())
    for timetable, rows, bounds in _checked_days(sending.actor, sending.day, table):
        _store_day(timetable, rows, bounds, sending.submission, receipt)
        receipt.notes += _intervals_within(timetable.day, rows)
    return receipt


def _checked_days(
    actor: Actor, chosen: date | None, table: Table
) -> list[tuple[MarketDay, pl.DataFrame, list[Bound]]]:
    findings = table.findings()
    frame, bounds = _signed(table, actor, findings)
    days = []
    for flow_day, rows in by_day(frame, chosen, findings):
        timetable = market_day(flow_day)
        days.append((timetable, _validated(actor, timetable, rows, findings), bounds))
    findings.raise_if_any()
    return days


def _signed(table: Table, actor: Actor, findings: Findings) -> tuple[pl.DataFrame, list[Bound]]:
    """The rows with their margins as `min_kw` and `max_kw`, and the bounds that they give."""
    frame = table.frame
    pairs = [p for p in (SIGNED, UNSIGNED, INTERVAL) if table.present & {f"{n}_mw" for n in p}]
    if not pairs or (SIGNED in pairs and UNSIGNED in pairs):
        message = gettext_noop(
            "Give min_mw and max_mw, or else up_mw and down_mw; "
            "a feasibility interval goes in interval_min_mw and interval_max_mw."
        )
        raise Refused(Fault("missing_column", message))
    for one, other in (pair[::step] for pair in pairs for step in (1, -1)):
        findings.add_rows(
            frame.filter(pl.col(f"{one}_kw").is_null() & pl.col(f"{other}_kw").is_not_null()),
            "missing_value",
            gettext_noop("The value is missing, though %(other)s is given."),
            f"{one}_mw",
            other=f"{other}_mw",
        )
    if UNSIGNED in pairs:
        frame = frame.with_columns(min_kw=-pl.col("down_kw"), max_kw=pl.col("up_kw"))
        findings.add_rows(
            frame.filter(pl.col("min_kw") > pl.col("max_kw")),
            "margins_cross",
            gettext_noop("These margins leave no value: up_mw plus down_mw must be 0 or more."),
            "down_mw",
        )

    bounds = [] if pairs == [INTERVAL] else [Bound.MIN, Bound.MAX]
    if INTERVAL in pairs and actor.keeps_registry:
        bounds += [Bound.INTERVAL_MIN, Bound.INTERVAL_MAX]
    elif INTERVAL in pairs:
        findings.add_rows(
            frame.filter(pl.col("interval_min_kw").is_not_null() | (not bounds)),
            "no_title",
            gettext_noop("Only Terna sends feasibility intervals."),
            "interval_min_mw",
        )
    return frame, bounds


def _validated(
    actor: Actor, timetable: MarketDay, rows: pl.DataFrame, findings: Findings
) -> pl.DataFrame:
    units = units_of(actor, timetable.day)
    findings.add_unknown(rows, "unit", {unit.code for unit in units})
    if not actor.keeps_registry:
        others = [unit.code for unit in units if not unit.has_margins_from(actor.operator)]
        findings.add_rows(
            rows.filter(pl.col("unit").is_in(others)).unique("unit", keep="first"),
            "no_title",
            gettext_noop("You may send margins only for the consumption units that you hold."),
            "unit",
        )
    numbered = rows.drop_nulls("period")
    minutes = timetable.rules.nominations.minutes
    check_periods(numbered, findings, day=timetable.day, minutes=minutes, series_key=["unit"])
    periods = pl.DataFrame({"period": [g.period for g in timetable.of_kind(GateKind.NOMINATIONS)]})
    whole_days = rows.filter(pl.col("period").is_null()).drop("period")
    limits.check_rows(numbered.height + whole_days.height * periods.height)
    whole_days = whole_days.join(periods, how="cross")
    rows = pl.concat([numbered, whole_days.select(numbered.columns)])
    refuse_repeats(rows, ["unit", "period"], findings)
    if not actor.keeps_registry:
        own = [unit.code for unit in units if unit.has_margins_from(actor.operator)]
        _refuse_new_intervals(timetable, rows.filter(pl.col("unit").is_in(own)), findings)
    return rows


def _refuse_new_intervals(timetable: MarketDay, rows: pl.DataFrame, findings: Findings) -> None:
    """An interval is Terna's to set. A holder may only send back what stands."""
    if (rows := rows.filter(_EXCLUDES_ZERO)).is_empty():
        return
    codes = rows["unit"].unique().to_list()
    width = timetable.rules.nominations.minutes // QUARTER_MINUTES
    sent_kw = sent_bounds(timetable.day, codes)[:, [Bound.MIN, Bound.MAX], ::width]
    standing = {
        (unit, period, *pair_kw)
        for unit, margins_kw in zip(codes, sent_kw, strict=True)
        for period, pair_kw in enumerate(margins_kw.T.tolist(), 1)
    }
    is_new = [row not in standing for row in rows["unit", "period", "min_kw", "max_kw"].rows()]
    new = rows.filter(pl.Series(is_new)).unique("row", keep="first", maintain_order=True)
    message = gettext_noop("Margins must include 0. Only a feasibility interval may exclude it.")
    findings.add_rows(new.filter(pl.col("min_kw") > 0), "excludes_zero", message, "min_mw")
    findings.add_rows(new.filter(pl.col("max_kw") < 0), "excludes_zero", message, "max_mw")


def _intervals_within(day: date, rows: pl.DataFrame) -> Iterator[Fault]:
    """Says how they were read, since a wrong sign would otherwise pass unseen."""
    held = rows.filter(_EXCLUDES_ZERO)
    for first in held.sort("row", "period").head(1).iter_rows(named=True):
        facts = {
            "unit": first["unit"],
            "low": f"{to_mw(first['min_kw']).normalize():f}",
            "high": f"{to_mw(first['max_kw']).normalize():f}",
            "day": day.isoformat(),
            "count": held.height,
        }
        yield Fault("margins_with_interval", _HAS_INTERVAL, facts, first["row"])


def _store_day(
    timetable: MarketDay,
    rows: pl.DataFrame,
    bounds: list[Bound],
    submission: Submission,
    receipt: Receipt,
) -> None:
    cells = Cells.of(rows, "unit")
    width = timetable.rules.nominations.minutes // QUARTER_MINUTES
    before = sent_bounds(timetable.day, cells.codes)
    sent = {bound: cells.values(f"{bound.name.lower()}_kw") for bound in bounds}
    unit, period = cells.at
    repeats = np.all([before[unit, b, period * width] == sent[b] for b in bounds], axis=0)
    in_time = sort_out_late(timetable, rows, repeats, submission.received_at, receipt)
    is_empty = np.all([sent[bound] == EMPTY for bound in bounds], axis=0)
    receipt.revoked += int((in_time & ~repeats & is_empty).sum())

    after = before.copy()
    for bound in bounds:
        for quarter in range(width):
            after[unit[in_time], bound, period[in_time] * width + quarter] = sent[bound][in_time]
    changed = {cells.codes[i]: after[i] for i in np.flatnonzero((after != before).any(axis=(1, 2)))}
    standing = narrowed(Margins.objects.current().filter(day=timetable.day), "unit", cells.codes)
    Margins.objects.supersede(
        (pk for pk, code in standing.values_list("id", "unit") if code in changed),
        submission.received_at,
    )
    Margins.objects.bulk_create(
        Margins(
            unit_id=code,
            day=timetable.day,
            bounds_kw=bounds_kw,
            submission=submission,
            received_at=submission.received_at,
        )
        for code, bounds_kw in changed.items()
    )
    if changed:
        revisions.revise(revisions.margins_on(timetable.day))


def _lines(versions: QuerySet[Margins]) -> Iterator[Sequence[object]]:
    for flow_day in versions.dates("day", "day"):
        width = rulebook_on(flow_day).rules.nominations.minutes // QUARTER_MINUTES
        for margins in versions.filter(day=flow_day):
            for period, bounds_kw in enumerate(margins.bounds_kw.T[::width].tolist(), 1):
                if any(kw != EMPTY for kw in bounds_kw):
                    cells = (None if kw == EMPTY else to_mw(kw) for kw in bounds_kw)
                    yield flow_day, margins.unit_id, period, *cells


MARGIN_TABLE = DocumentKind(
    name="margins",
    label=_("Margins"),
    hint=_(
        "Columns: unit, period, and min_mw with max_mw or up_mw with down_mw; an interval goes in "
        "interval_min_mw and interval_max_mw. An empty period means the whole day. An empty pair "
        "withdraws what was sent."
    ),
    description=(
        "Terna sends any unit's margins, and an operator those of the consumption that it holds. "
        "Each pair of columns replaces that pair. Without a period, a row holds for the whole day."
    ),
    layout=MARGINS,
    subject="unit",
    senders=Senders.TRADERS_AND_STAFF,
    gates=(GateKind.NOMINATIONS,),
    locks=_locks,
    # Holders wait for Terna, but not for each other.
    shared_locks=(_LOCK,),
    follows=_other_writers,
    check=lambda sending, table: _checked_days(sending.actor, sending.day, table),
    store=_store,
    replaces=Replaces(
        ("day", "unit", "period"), lambda sending, days: Margins.objects.filter(day__in=days)
    ),
    export=Export(
        ("day", "unit", "period", "min_mw", "max_mw", "interval_min_mw", "interval_max_mw"), _lines
    ),
)
