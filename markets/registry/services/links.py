"""Terna's limits on the links between the zones."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

import numpy as np
import polars as pl
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.calendar import QUARTER_MINUTES, flow_day, period_count
from markets.common.faults import gettext_noop
from markets.common.intake.kinds import (
    DocumentKind,
    Export,
    Receipt,
    Replaces,
    Senders,
    Sending,
)
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.quantities import EMPTY, Integers, empty_series
from markets.common.series import by_day
from markets.common.tables import (
    Document,
    Findings,
    Layout,
    Series,
    Table,
    code,
    day,
    integer,
    megawatts,
)
from markets.registry import reactions
from markets.registry.models import LinkLimit
from markets.registry.queries.links import LIMITS_HEADER, Direction, limit_rows, link_limits
from markets.timetable.rules.gates import GateKind

LINK_LIMITS = Layout(
    (
        day("day", required=False),
        code("from_zone", upper=True),
        code("to_zone", upper=True),
        integer("minutes", 15, 60, required=False),
        integer("period", 1, 100, blank=True),
        megawatts("limit_mw", low=0),
    ),
    key=("day", "from_zone", "to_zone", "minutes", "period"),
    wide="limit_mw",
    series=Series(minutes=None, of=None),
)


def submit_link_limits(
    actor: Actor, document: Document, day: date | None = None, minutes: int = QUARTER_MINUTES
) -> Submission:
    """An empty period means the whole day. A row for a shorter span prevails over a longer one."""
    return take(LINK_LIMIT_TABLE, actor, document, day, minutes=minutes)


def _checked_days(sending: Sending, table: Table) -> list[tuple[date, pl.DataFrame]]:
    findings, minutes = table.findings(), sending.options.get("minutes", QUARTER_MINUTES)
    frame = table.frame.with_columns(pl.col("minutes").fill_null(minutes))
    days = list(by_day(frame, sending.day, findings))
    for each, rows in days:
        _validate(each, rows, flow_day(sending.at), findings)
    findings.raise_if_any()
    return days


def _store(sending: Sending, table: Table) -> Receipt:
    days = _checked_days(sending, table)
    unchanged = sum(_store_day(each, rows, sending.submission) for each, rows in days)
    return Receipt(stored=table.frame.height, unchanged=unchanged)


def _validate(day: date, rows: pl.DataFrame, today: date, findings: Findings) -> None:
    if day < today:
        message = gettext_noop("The flow day %(past)s is over.")
        findings.add_rows(rows.head(1), "gate_closed", message, "day", past=day.isoformat())
    directions = [" ".join(direction) for direction in link_limits(day)]
    findings.add_rows(
        rows.filter(~pl.concat_str("from_zone", "to_zone", separator=" ").is_in(directions)),
        "unknown_link",
        gettext_noop("No link joins %(from_zone)s and %(to_zone)s."),
        "to_zone",
    )
    findings.add_rows(
        rows.filter(~pl.col("minutes").is_in([15, 30, 60])),
        "bad_length",
        gettext_noop("A period lasts 15, 30 or 60 minutes, not %(minutes)s."),
        "minutes",
    )
    findings.add_rows(
        rows.filter(pl.col("period") * pl.col("minutes") > period_count(day) * QUARTER_MINUTES),
        "bad_period",
        gettext_noop("The day has no period %(period)s of %(minutes)s minutes."),
        "period",
    )


def _store_day(day: date, rows: pl.DataFrame, submission: Submission) -> int:
    """Returns how many rows repeat the limit that stood."""
    limits, standing, unchanged = {}, link_limits(day), 0
    longest_first = rows.sort(pl.col("period").is_null(), "minutes", descending=True)
    columns = ("from_zone", "to_zone", "minutes", "period", "limit_kw")
    for source, sink, minutes, period, limit_kw in longest_first.select(columns).iter_rows():
        if (source, sink) not in limits:
            limits[source, sink] = empty_series(period_count(day))
        width = minutes // QUARTER_MINUTES
        quarters = slice((period - 1) * width, period * width) if period else slice(None)
        limits[source, sink][quarters] = limit_kw
        unchanged += bool((standing[source, sink][quarters] == limit_kw).all())
    set_link_limits(day, limits, submission)
    return unchanged


def set_link_limits(day: date, named: Mapping[Direction, Integers], submission: Submission) -> None:
    """In kW by quarter-hours. An empty one keeps its limit. The caller is the only writer."""
    limits, replaced = dict(named), []
    for earlier in LinkLimit.objects.current().filter(day=day):
        if (way := (earlier.from_zone_id, earlier.to_zone_id)) in named:
            limits[way] = np.where(named[way] == EMPTY, earlier.limit_kw, named[way])
            replaced.append(earlier.pk)
    LinkLimit.objects.supersede(replaced, submission.received_at)
    LinkLimit.objects.bulk_create(
        LinkLimit(
            day=day,
            from_zone_id=source,
            to_zone_id=sink,
            limit_kw=limit_kw,
            submission=submission,
            received_at=submission.received_at,
        )
        for (source, sink), limit_kw in limits.items()
    )
    reactions.limits_changed(day, submission.received_at)


def _lines(versions: QuerySet[LinkLimit]) -> Iterator[Sequence[object]]:
    for limit in versions.values_list("day", "from_zone", "to_zone", "limit_kw"):
        yield from limit_rows(*limit)


LINK_LIMIT_TABLE = DocumentKind(
    name="link-limits",
    label=_("Link limits"),
    hint=_(
        "Columns: from_zone, to_zone, period and limit_mw. Periods are quarter-hours, unless a "
        "column named minutes says 30 or 60. An empty period means the whole day."
    ),
    description=(
        "For Terna and staff. A row without a period holds for the whole day. Periods are "
        "quarter-hours unless `minutes` says otherwise. Those not named keep their limit."
    ),
    layout=LINK_LIMITS,
    subject="from_zone",
    senders=Senders.TERNA_AND_STAFF,
    gates=(GateKind.DAY_AHEAD, GateKind.INTRADAY),
    locks=lambda sending, table: (),
    # MI-XBID matches against the links' capacity, so no order may arrive while that changes.
    alone=lambda table: True,
    check=_checked_days,
    store=_store,
    replaces=Replaces(
        ("day", "from_zone", "to_zone"),
        lambda sending, days: LinkLimit.objects.filter(day__in=days),
    ),
    export=Export(LIMITS_HEADER, _lines),
)
