"""Registers units, and changes their data from a flow day on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cache, partial
from typing import Any

import polars as pl
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor, require_staff
from markets.common.calendar import ONE_DAY, flow_day
from markets.common.faults import Fault, gettext_noop
from markets.common.intake.kinds import (
    DocumentKind,
    Export,
    Item,
    Receipt,
    Replaces,
    Senders,
    Sending,
)
from markets.common.intake.taking import take
from markets.common.models import CODE_LENGTH, Submission
from markets.common.quantities import to_mw
from markets.common.tables import (
    Document,
    Findings,
    Layout,
    Table,
    code,
    day,
    flag,
    keyword,
    megawatts,
    text,
)
from markets.common.vocabulary import (
    BALANCING_ONLY_TYPES,
    BALANCING_TYPES,
    PORTFOLIO_KIND_SYNONYMS,
    SIDE_SYNONYMS,
    PortfolioKind,
    Side,
    Technology,
    UnitType,
)
from markets.registry import reactions
from markets.registry.models import Operator, Registration, Unit, Zone
from markets.registry.queries.fleet import titles_on
from markets.registry.rules.spans import Span, changes, data_on, overlaid, turning_days
from markets.registry.rules.titles import UnitData
from markets.registry.services.balance_units import refuse_clashing_balance_units
from markets.registry.services.codes import refuse_malformed_codes, refuse_taken, refuse_twins
from markets.registry.services.delegations import end_delegations_without_portfolio
from markets.registry.services.labels import refuse_bad_eics, save_labels
from markets.registry.table_check import refuse_unfit_roles

UNITS = Layout(
    (
        code("unit", max_length=CODE_LENGTH),
        text("name", required=False, aliases=("nome",)),
        code("brp", max_length=CODE_LENGTH),
        code("bsp", max_length=CODE_LENGTH, required=False),
        code("zone", upper=True),
        keyword("type", UnitType),
        keyword("side", Side, SIDE_SYNONYMS, required=False),
        keyword("technology", Technology, required=False),
        megawatts("min_mw"),
        megawatts("max_mw"),
        code("portfolio", max_length=CODE_LENGTH, required=False),
        day("first_day", required=False, aliases=("dal",)),
        day("last_day", required=False, aliases=("al",)),
        code("eic", upper=True, max_length=16, required=False),
        keyword("portfolio_kind", PortfolioKind, PORTFOLIO_KIND_SYNONYMS, required=False),
        flag("is_balance_unit", required=False),
    ),
    key=("unit", "first_day"),
    ordered=(("min_mw", "max_mw"), ("first_day", "last_day")),
)


def register_units(
    actor: Actor, document: Document, *, add_operators: bool = False, only_new: bool = False
) -> Submission:
    """A row replaces all that held for its unit from its first day on.

    Without a first day, a new unit starts today and a change tomorrow. `add_operators` lets staff
    create the BRPs and BSPs that the table names, instead of refusing them as unknown. With
    `only_new`, a unit that is registered already is refused.
    """
    return take(UNIT_TABLE, actor, document, add_operators=add_operators, only_new=only_new)


def _check(sending: Sending, table: Table) -> None:
    if adds_operators := sending.options.get("add_operators", False):
        require_staff(sending.actor)
    frame, findings = table.frame, table.findings()
    units = set(Unit.objects.values_list("code", flat=True))
    # A unit is also a portfolio, under its own code.
    portfolios = Registration.objects.current().values_list("named_portfolio", flat=True)
    refuse_twins(frame, ("unit", "portfolio"), {*units, *portfolios}, findings)
    if sending.options.get("only_new"):
        refuse_taken(frame, "unit", units, findings)
    _validate(frame, findings, adds_operators)


def _store(sending: Sending, table: Table) -> Receipt:
    now, frame, submission = sending.at, table.frame, sending.submission
    _check(sending, table)
    if sending.options.get("add_operators"):
        _add_operators(frame)

    stored = _stored_spans()
    old = {unit: list(spans) for unit, spans in stored.items()}
    findings = Findings()
    new, rows = _overlay(frame, old, flow_day(now), findings)
    changed = {unit: spans for unit, spans in new.items() if spans != old.get(unit)}
    _refuse_changes_under_way(old, changed, rows, flow_day(now), findings)
    _refuse_mixed_portfolios(old | changed, rows, findings)
    refuse_clashing_balance_units(old, changed, rows, now, findings)
    refuse_bad_eics(frame, findings)
    findings.raise_if_any()

    save_labels(frame)
    _save_spans(stored, changed, submission)
    if days := [
        day for unit in changed if unit in old for day, *_ in changes(old[unit], new[unit])
    ]:
        end_delegations_without_portfolio(days, now)
        reactions.titles_changed(min(days), now)
    count = frame["unit"].is_in(list(changed)).sum()
    return Receipt(stored=int(count), skipped=frame.height - int(count), unchanged=0)


def _add_operators(frame: pl.DataFrame) -> None:
    brps, bsps = set(frame["brp"]), set(frame["bsp"].drop_nulls())
    Operator.objects.bulk_create(
        (
            Operator(code=name, name=name, is_brp=name in brps, is_bsp=name in bsps)
            for name in sorted(brps | bsps)
        ),
        ignore_conflicts=True,
    )


def _validate(frame: pl.DataFrame, findings: Findings, adds_operators: bool) -> None:
    for column in ("unit", "brp", "bsp", "portfolio"):
        refuse_malformed_codes(frame, column, findings)
    operators = Operator.objects.values_list("code", flat=True)
    if adds_operators:
        refuse_twins(frame, ("brp", "bsp"), operators, findings)
    findings.add_unknown(frame, "zone", set(Zone.objects.values_list("code", flat=True)))
    for role in ("brp", "bsp"):
        added = set(frame[role].drop_nulls()) - set(operators) if adds_operators else set()
        findings.add_unknown(frame, role, {*operators.filter(**{f"is_{role}": True}), *added})
    findings.add_rows(
        frame.filter(pl.col("bsp").is_not_null() & ~pl.col("type").is_in(list(BALANCING_TYPES))),
        "bsp_not_allowed",
        gettext_noop("Only UAS, UVN, UVAZ and UVAN units have a BSP."),
        "bsp",
    )
    balancing_only = frame.filter(pl.col("type").is_in(list(BALANCING_ONLY_TYPES)))
    findings.add_rows(
        balancing_only.drop_nulls("portfolio"),
        "portfolio_not_allowed",
        gettext_noop("UVAZ and UVAN units offer on MSD alone, and are in no portfolio."),
        "portfolio",
    )
    refuse_unfit_roles(frame, findings)
    message = gettext_noop("Limits must include 0. A technical minimum is not a limit.")
    findings.add_rows(frame.filter(pl.col("min_kw") > 0), "excludes_zero", message, "min_mw")
    findings.add_rows(frame.filter(pl.col("max_kw") < 0), "excludes_zero", message, "max_mw")
    findings.raise_if_any()


def _stored_spans() -> dict[str, dict[Span, int]]:
    """Each unit's spans in order, with the id of their row."""
    stored: dict[str, dict[Span, int]] = defaultdict(dict)
    columns = ("id", "unit", "first_day", "last_day", *UnitData._fields)
    for pk, unit, first, last, *data in Registration.objects.current().values_list(*columns):
        stored[unit][Span(first, last, UnitData._make(data))] = pk
    return dict(stored)


def _overlay(
    frame: pl.DataFrame, old: Mapping[str, list[Span]], today: date, findings: Findings
) -> tuple[dict[str, list[Span]], dict[str, int]]:
    """The new spans of the table's units, and the row at which to report each unit's faults."""
    new: dict[str, list[Span]] = {}
    rows = {}
    for row in frame.sort("first_day").iter_rows(named=True):
        unit = row["unit"]
        first_day = row["first_day"] or (today + ONE_DAY if unit in old else today)
        if row["last_day"] and row["last_day"] < first_day:
            message = gettext_noop("The last day is before the first, %(day)s.")
            findings.add(Fault("bad_day", message, {"day": str(first_day)}, row["row"], "last_day"))
            continue
        span = Span(first_day, row["last_day"], _data_of(row))
        new[unit] = overlaid(new.get(unit, old.get(unit, [])), span)
        rows[unit] = row["row"]
    return new, rows


def _data_of(row: Mapping[str, Any]) -> UnitData:
    side = row["side"] or (Side.WITHDRAWAL if row["type"] == UnitType.UVE else Side.INJECTION)
    consumes = side == Side.WITHDRAWAL and row["type"] != UnitType.UVE
    return UnitData(
        zone=row["zone"],
        brp=row["brp"],
        bsp=row["bsp"],
        type=row["type"],
        side=str(side),
        technology=str(
            row["technology"] or (Technology.CONSUMPTION if consumes else Technology.OTHER)
        ),
        min_kw=row["min_kw"],
        max_kw=row["max_kw"],
        named_portfolio=row["portfolio"] or "",
        portfolio_kind=str(row["portfolio_kind"] or PortfolioKind.PHYSICAL),
        is_balance_unit=bool(row["is_balance_unit"]),
    )


def _refuse_changes_under_way(
    old: Mapping[str, list[Span]],
    changed: Mapping[str, list[Span]],
    rows: Mapping[str, int],
    today: date,
    findings: Findings,
) -> None:
    """Days that have begun keep their data, and trades their BRP, zone and portfolio."""
    traded_until = reactions.last_traded_days(None, today + ONE_DAY)
    titles = cache(titles_on)
    for unit, spans in changed.items():
        for first_day, before, after in changes(old.get(unit, []), spans):
            if before is None:
                continue
            free_from = today + ONE_DAY
            if first_day >= free_from:
                place = partial(titles(first_day).portfolio_of, unit)
                if after is None or (place(after), *_title(after)) != (
                    place(before),
                    *_title(before),
                ):
                    free_from = traded_until.get(place(before), today) + ONE_DAY
            if first_day < free_from:
                message = gettext_noop(
                    "%(unit)s can change this way only from %(day)s: "
                    "earlier days have begun or have trades."
                )
                facts = {"unit": unit, "day": str(free_from)}
                findings.add(Fault("day_begun", message, facts, rows[unit], "first_day"))
                break


def _title(data: UnitData) -> tuple[str, ...]:
    return data.brp, data.zone, data.side, data.portfolio_kind


def _refuse_mixed_portfolios(
    spans: Mapping[str, list[Span]], rows: Mapping[str, int], findings: Findings
) -> None:
    members = defaultdict(set)
    for unit, timeline in spans.items():
        for span in timeline:
            if span.data.named_portfolio:
                members[span.data.named_portfolio].add(unit)
    for portfolio, units in members.items():
        named_here = sorted(units & rows.keys())
        takes_a_units_code = portfolio in spans and portfolio not in units
        if (named_here or portfolio in rows) and (
            takes_a_units_code or _is_mixed(portfolio, [spans[unit] for unit in units])
        ):
            message = gettext_noop(
                "Portfolio %(portfolio)s must have one BRP and one zone, "
                "and can't bear the code of a unit outside it."
            )
            row = rows[named_here[-1] if named_here else portfolio]
            findings.add(
                Fault("mixed_portfolio", message, {"portfolio": portfolio}, row, "portfolio")
            )


def _is_mixed(portfolio: str, timelines: Iterable[list[Span]]) -> bool:
    timelines = list(timelines)
    for each_day in turning_days(*timelines):
        units = (data_on(timeline, each_day) for timeline in timelines)
        if len({(u.brp, u.zone) for u in units if u and u.named_portfolio == portfolio}) > 1:
            return True
    return False


def _save_spans(
    stored: Mapping[str, dict[Span, int]], changed: Mapping[str, list[Span]], submission: Submission
) -> None:
    Registration.objects.supersede(
        (
            pk
            for unit, spans in changed.items()
            for span, pk in stored.get(unit, {}).items()
            if span not in spans
        ),
        submission.received_at,
    )
    Registration.objects.bulk_create(
        Registration(
            unit_id=unit,
            first_day=span.first_day,
            last_day=span.last_day,
            zone_id=span.data.zone,
            brp_id=span.data.brp,
            bsp_id=span.data.bsp,
            type=span.data.type,
            side=span.data.side,
            technology=span.data.technology,
            min_kw=span.data.min_kw,
            max_kw=span.data.max_kw,
            named_portfolio=span.data.named_portfolio,
            portfolio_kind=span.data.portfolio_kind,
            is_balance_unit=span.data.is_balance_unit,
            submission=submission,
            received_at=submission.received_at,
        )
        for unit, spans in changed.items()
        for span in spans
        if span not in stored.get(unit, {})
    )


def as_row(span: Registration) -> dict[str, Any]:
    return {
        "unit": span.unit_id,
        "name": span.unit.name,
        "brp": span.brp_id,
        "bsp": span.bsp_id,
        "zone": span.zone_id,
        "type": span.type,
        "side": span.side,
        "technology": span.technology,
        "min_mw": to_mw(span.min_kw),
        "max_mw": to_mw(span.max_kw),
        "portfolio": span.named_portfolio,
        "first_day": span.first_day,
        "last_day": span.last_day,
        "eic": span.unit.eic,
        "portfolio_kind": span.portfolio_kind,
        "is_balance_unit": "yes" if span.is_balance_unit else None,
    }


_HEADER = tuple(column.name for column in UNITS.columns)


def _lines(spans: QuerySet[Registration]) -> Iterator[Sequence[object]]:
    for span in spans.select_related("unit"):
        row = as_row(span)
        yield [row[name] for name in _HEADER]


UNIT_TABLE = DocumentKind(
    name="units",
    label=_("Units"),
    hint=_(
        "Columns: unit, brp, zone, type, min_mw, max_mw; optionally name, bsp, side, technology, "
        "portfolio, portfolio_kind, is_balance_unit, first_day, last_day. A row replaces all that "
        "held for its unit from its first day on. Without first_day, a new unit starts today and a "
        "change tomorrow."
    ),
    description="Registers units, or changes them from a flow day on. For Terna and staff.",
    layout=UNITS,
    subject="unit",
    senders=Senders.TERNA_AND_STAFF,
    locks=lambda sending, table: (),
    alone=lambda table: True,
    check=_check,
    store=_store,
    replaces=Replaces(("unit",), lambda sending, days: Registration.objects.all()),
    item=Item(lambda sending: [pl.col("unit")]),
    export=Export(_HEADER, _lines),
)
