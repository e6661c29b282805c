"""Staff's import of GME's published results, which stand in for sessions that aren't cleared."""

from collections.abc import Iterator
from datetime import date, datetime

import numpy as np
import polars as pl
from django.utils.translation import gettext_lazy as _

from markets.common import revisions
from markets.common.actors import Actor
from markets.common.calendar import EARLIEST_DAY, LATEST_DAY, flow_day
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.intake.kinds import DocumentKind, Receipt, Replaces, Senders, Sending
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.quantities import EMPTY, Integers
from markets.common.tables import Document, Findings, Layout, Table, Upload
from markets.common.vocabulary import GEOGRAPHIC_ZONES
from markets.positions.gme.formats.datasets import (
    DATASETS,
    LIMITS,
    PRICES,
    TRANSITS,
    VOLUMES,
    Figures,
    Key,
)
from markets.positions.gme.formats.reading import Choice, figures_of, read_results
from markets.positions.gme.models import Series
from markets.positions.gme.queries import standing_figures
from markets.positions.models import DAY_AHEAD_SESSION, PUN_INDEX, LinkUse, Session
from markets.positions.prices import publish_prices, results_changed
from markets.positions.services.ledger import open_session
from markets.registry import reactions
from markets.registry.models import Zone
from markets.registry.queries.links import link_limits
from markets.registry.services.links import set_link_limits
from markets.timetable.queries import rules_on

KIND = "gme-results"
# Limits are a session's input, so a session on imported limits may still be cleared.
OUTCOMES = (PRICES.name, VOLUMES.name, TRANSITS.name)
OF_LINKS = (TRANSITS.name, LIMITS.name)


def import_results(
    actor: Actor,
    upload: Upload,
    session: str = DAY_AHEAD_SESSION,
    first_day: date | None = None,
    last_day: date | None = None,
) -> Submission:
    """`session` is for a file that names none. A second import corrects the periods it names."""
    return take(GME_RESULTS, actor, upload, session=session, first_day=first_day, last_day=last_day)


def _read(sending: Sending, document: Document) -> Table:
    if not isinstance(document, Upload):
        raise Refused(Fault("missing_value", gettext_noop("Send a file."), column="file"))
    given = sending.options
    choice = Choice(
        given.get("session", DAY_AHEAD_SESSION),
        given.get("first_day") or EARLIEST_DAY,
        given.get("last_day") or LATEST_DAY,
    )
    return read_results(document, list(Zone.objects.values_list("code", flat=True)), choice)


def _store(sending: Sending, table: Table) -> Receipt:
    submission = sending.submission
    standing = standing_figures(table.frame["day"].unique())
    named = figures_of(table.frame, standing)
    sessions = _open_sessions(named)
    changed = {
        key: new
        for key, new in named.items()
        if key not in standing or (new != standing[key]).any()
    }
    figures, at = standing | changed, submission.received_at

    _store_series(changed, submission)
    prices = _by_session(figures, PRICES.name)
    for place in _by_session(changed, PRICES.name):
        publish_prices(
            sessions[place], {key.zone: row[0] for key, row in prices[place].items()}, at
        )
    _use_links(changed, standing, sessions, at)
    _limit_links(changed, submission)
    # Latest first: the default estimate looks back from the latest day, so it soon stops moving.
    for day, name in sorted({key[:2] for key in changed} & sessions.keys(), reverse=True):
        if rules_on(day):
            results_changed(sessions[day, name], at)

    gaps = _gaps({place: prices[place] for place in _by_session(named, PRICES.name)})
    notes = [*_contents(table.frame), *gaps]
    return Receipt(stored=len(changed), skipped=len(named) - len(changed), notes=notes)


def _by_session(figures: Figures, dataset: str) -> dict[tuple[date, str], Figures]:
    sessions: dict[tuple[date, str], Figures] = {}
    for key, series in figures.items():
        if key.dataset == dataset:
            sessions.setdefault(key[:2], {})[key] = series
    return sessions


def _open_sessions(figures: Figures) -> dict[tuple[date, str], Session]:
    findings, sessions = Findings(), {}
    for day, name in sorted({key[:2] for key in figures if key.dataset in OUTCOMES}):
        try:
            sessions[day, name] = open_session(day, name, imported=True)
        except Refused as refusal:
            findings.extend(refusal.faults, refusal.total)
    findings.raise_if_any()
    return sessions


def _store_series(changed: Figures, submission: Submission) -> None:
    new = {key: values for key, values in changed.items() if key.dataset != PRICES.name}
    standing = Series.objects.current().filter(day__in={key.day for key in new})
    replaced = (pk for pk, *key in standing.values_list("pk", *Key._fields) if Key(*key) in new)
    Series.objects.supersede(replaced, submission.received_at)
    Series.objects.bulk_create(
        Series(**key._asdict(), values=v, submission=submission, received_at=submission.received_at)
        for key, v in new.items()
    )


def _use_links(
    changed: Figures, earlier: Figures, sessions: dict[tuple[date, str], Session], at: datetime
) -> None:
    """Later sessions get what the transits leave of each link. A day that is over has none."""
    for (day, name), transits in _by_session(changed, TRANSITS.name).items():
        if day >= flow_day(at):
            links = link_limits(day)
            LinkUse.objects.bulk_create(
                LinkUse(
                    session=sessions[day, name],
                    from_zone_id=key.zone,
                    to_zone_id=key.detail,
                    flow_kw=_flow_kw(transit) - (_flow_kw(earlier[key]) if key in earlier else 0),
                    effective_at=at,
                )
                for key, transit in transits.items()
                if (key.zone, key.detail) in links
            )
            revisions.revise(revisions.results_on(day))
            reactions.limits_changed(day, at)


def _flow_kw(transit: Integers) -> Integers:
    return np.where(transit[0] == EMPTY, 0, transit[0])


def _limit_links(changed: Figures, submission: Submission) -> None:
    """MGP's limits become Terna's. Those of later auctions are only what MGP left."""
    for (day, name), limits in _by_session(changed, LIMITS.name).items():
        if name == DAY_AHEAD_SESSION and day >= flow_day(submission.received_at):
            by_direction = {(key.zone, key.detail): series[0] for key, series in limits.items()}
            known = by_direction.keys() & link_limits(day).keys()
            set_link_limits(day, {way: by_direction[way] for way in sorted(known)}, submission)


def _contents(frame: pl.DataFrame) -> Iterator[Fault]:
    message = gettext_noop("%(name)s of %(session)s, %(first)s to %(last)s: %(periods)s periods.")
    periods = frame.select("dataset", "session", "day", "minutes", "period").unique()
    spans = periods.group_by("dataset", "session").agg(
        first=pl.min("day").cast(pl.String), last=pl.max("day").cast(pl.String), periods=pl.len()
    )
    for facts in spans.sort("dataset", "session").iter_rows(named=True):
        yield Fault(
            "contents", message, {"name": DATASETS[facts.pop("dataset")].data_name, **facts}
        )


def _gaps(prices: dict[tuple[date, str], Figures]) -> Iterator[Fault]:
    """The CCT passes over such periods, so staff should hear of them."""
    lacking = sorted(
        day
        for (day, session), figures in prices.items()
        if session == DAY_AHEAD_SESSION
        and (
            {PUN_INDEX, *GEOGRAPHIC_ZONES} - {key.zone for key in figures}
            or any((series == EMPTY).any() for series in figures.values())
        )
    )
    if lacking:
        message = gettext_noop(
            "MGP lacks a zonal price or the PUN Index in some periods, which then have no CCT. "
            "Such days: %(count)s, from %(first)s."
        )
        yield Fault("incomplete_prices", message, {"count": len(lacking), "first": str(lacking[0])})


GME_RESULTS = DocumentKind(
    name=KIND,
    label=_("GME's published results"),
    hint=_(
        "GME's prices, volumes, transits, transit limits, and totals of MSD and MB. A session that "
        "gets prices, volumes or transits is no longer cleared here. A second import corrects the "
        "first for the periods that it names."
    ),
    # Its files have GME's own columns, which `formats` reads and checks.
    layout=Layout(()),
    unwrap=_read,
    check=lambda sending, table: None,
    subject="zone",
    senders=Senders.STAFF,
    locks=lambda sending, table: ["positions"],
    # MI-XBID matches against the links' capacity, so no order may arrive while that changes.
    alone=lambda table: table.frame["dataset"].is_in(OF_LINKS).any(),
    store=_store,
    replaces=Replaces(("day", "zone")),
)
