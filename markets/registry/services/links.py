"""Terna's limits on the links between the zones."""

from collections.abc import Mapping
from datetime import date
from functools import partial

import numpy as np
import polars as pl

from markets.common.actors import Actor, require_registry_keeper
from markets.common.calendar import QUARTER_MINUTES, flow_day, period_count
from markets.common.faults import gettext_noop
from markets.common.models import Submission
from markets.common.quantities import EMPTY, Integers, empty_series
from markets.common.series import by_day
from markets.common.submissions import Receipt, submit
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
from markets.registry.queries.links import Direction, link_limits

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
    require_registry_keeper(actor)
    store = partial(_store, day, minutes)
    return submit(actor, "link-limits", document, LINK_LIMITS, store, alone=True)


def _store(chosen: date | None, minutes: int, table: Table, submission: Submission) -> Receipt:
    findings = Findings()
    frame = table.frame.with_columns(pl.col("minutes").fill_null(minutes))
    days = list(by_day(frame, chosen, findings))
    for each, rows in days:
        _validate(each, rows, flow_day(submission.received_at), findings)
    findings.raise_if_any()
    for each, rows in days:
        _store_day(each, rows, submission)
    return Receipt(stored=frame.height)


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


def _store_day(day: date, rows: pl.DataFrame, submission: Submission) -> None:
    limits = {}
    longest_first = rows.sort(pl.col("period").is_null(), "minutes", descending=True)
    columns = ("from_zone", "to_zone", "minutes", "period", "limit_kw")
    for source, sink, minutes, period, limit_kw in longest_first.select(columns).iter_rows():
        if (source, sink) not in limits:
            limits[source, sink] = empty_series(period_count(day))
        width = minutes // QUARTER_MINUTES
        quarters = slice((period - 1) * width, period * width) if period else slice(None)
        limits[source, sink][quarters] = limit_kw
    set_link_limits(day, limits, submission)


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
