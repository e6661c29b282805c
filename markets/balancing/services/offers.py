"""Takes a BSP's offers for MSD and MB, and its predefined ones."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

import polars as pl
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from msgspec.structs import astuple

from markets.balancing.models import OfferKind, Offers
from markets.balancing.queries.gates import MAX_HOURS, hours_open_to_offers, offer_gates
from markets.balancing.queries.inputs import offer_rows, offers_on
from markets.balancing.queries.offer_checks import Checker, own_units
from markets.balancing.queries.sent import offer_lines
from markets.balancing.rules.values import Market, Offer
from markets.balancing.services import intake
from markets.balancing.services.offer_table import OFFERS, STEP_KEY, Presented, batches, incomplete
from markets.common.actors import Actor
from markets.common.calendar import clock_label, flow_day
from markets.common.faults import FAULTS_IN_FULL, Fault, gettext_noop
from markets.common.intake.kinds import (
    DocumentKind,
    Export,
    Item,
    Receipt,
    Replaces,
    Senders,
    Sending,
    days_of_rows,
)
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.quantities import from_cents, to_mw
from markets.common.tables import Document, Findings, Table
from markets.registry.services.operators import refuse_if_suspended
from markets.timetable.queries import market_day
from markets.timetable.rules.gates import GateKind


def submit_offers(
    actor: Actor,
    document: Document,
    day: date | None = None,
    market: str = OfferKind.MSD,
    *,
    all_or_nothing: bool = True,
) -> Submission:
    """Each unit and hour that the table names is one offer, which replaces the one that stood.

    Without `all_or_nothing`, a fault refuses only its own offer. A late hour never blocks others.
    """
    each_alone = not all_or_nothing
    return take(BALANCING_OFFER_TABLE, actor, document, day, each_alone=each_alone, market=market)


def _checked(sending: Sending, table: Table) -> "_Taking":
    findings, market = table.findings(), sending.options.get("market", OfferKind.MSD)
    found = list(batches(table.frame, sending.day, market, findings))
    for _kind, day, rows in found:
        intake.refuse_repeated_rows(rows, STEP_KEY, findings)
        if day:
            intake.check_hours(rows, day, STEP_KEY, findings)
    findings.raise_if_any()

    taking = _Taking(sending, Receipt(refused=table.findings()), findings)
    for kind, day, rows in found:
        taking.take(kind, day, rows)
    findings.raise_if_any()
    return taking


def _check(sending: Sending, table: Table) -> None:
    """An offer is judged whole, so not where one of its rows may have been unreadable."""
    findings, market = table.findings(), sending.options.get("market", OfferKind.MSD)
    for _kind, day, rows in batches(table.frame, sending.day, market, findings):
        findings.add_unknown(rows, "unit", own_units(sending.actor.operator, day, sending.at))
        incomplete(rows, findings)
        if day:
            intake.check_hours(rows, day, STEP_KEY, findings)
    findings.raise_if_any()


def _store(sending: Sending, table: Table) -> Receipt:
    taking = _checked(sending, table)
    now, shared = sending.at, {"bsp_id": sending.actor.operator, "submission": sending.submission}
    for (kind, day), versions in taking.versions.items():
        earlier = offer_rows(kind, day or flow_day(now)).values_list("id", "unit")
        Offers.objects.supersede([pk for pk, unit in earlier if unit in versions], now)
        Offers.objects.bulk_create(
            Offers(unit_id=unit, day=day, market=kind, offers=offers, received_at=now, **shared)
            for unit, offers in versions.items()
            if offers
        )
    taking.receipt.notes = taking.notes()
    return taking.receipt


@dataclass
class _Taking:
    sending: Sending
    receipt: Receipt
    refusals: Findings
    # Each named unit's offers as they will stand, by market and day.
    versions: dict[tuple[OfferKind, date | None], dict[str, tuple[Offer, ...]]] = field(
        default_factory=dict
    )
    # Keyed, since a row for every hour is corrected in each of them alike.
    corrections: dict[tuple[object, ...], Fault] = field(default_factory=dict)

    def take(self, kind: OfferKind, day: date | None, rows: pl.DataFrame) -> None:
        now, bsp = self.sending.at, self.sending.actor.operator
        on = day or flow_day(now)
        units = own_units(bsp, day, now)
        self.refusals.add_unknown(rows, "unit", units)
        rows = rows.filter(pl.col("unit").is_in(list(units)))
        hours = range(1, MAX_HOURS + 1)
        if day:
            rows, hours = self._in_time(Market(kind), day, rows)
        lacking = incomplete(rows, self.refusals)

        named = [units[code] for code in rows["unit"].unique()]
        standing, checker = offers_on(named, kind, on), Checker(kind, day, named, now)
        versions = self.versions.setdefault((kind, day), {})
        for (unit,), own in rows.group_by("unit", maintain_order=True):
            presented = Presented.of(unit, own, hours)
            presented.drop({hour for hour in presented.cells if presented.rows_of(hour) & lacking})
            self._validate(presented, checker, standing.get(unit, ()))
            if presented.cells:
                versions[unit] = presented.over(standing.get(unit, ()))
                self.receipt.stored += len(set().union(*map(presented.rows_of, presented.cells)))

    def _in_time(self, market: Market, day: date, rows: pl.DataFrame) -> tuple[pl.DataFrame, range]:
        now, timetable = self.sending.at, market_day(day)
        hours = hours_open_to_offers(timetable, market, now)
        opens_at = min(gate.opens_at or now for gate in offer_gates(timetable, market))
        if now >= opens_at:
            return intake.in_time(rows, hours, self.receipt), hours
        self.refusals.add_rows(
            self.refusals.once(rows),
            "gate_not_open",
            gettext_noop("Offers for %(market)s of %(flow_day)s open on %(opens)s."),
            "day",
            flow_day=day.isoformat(),
            opens=f"{flow_day(opens_at)} {clock_label(opens_at)}",
        )
        return rows.clear(), hours

    def _validate(
        self, presented: Presented, checker: Checker, standing: tuple[Offer, ...]
    ) -> None:
        """Leaves the refused hours out of `presented`."""
        refusals, corrections = checker.notices(presented.unit, presented.over(standing))
        refusals = [notice for notice in refusals if notice.hour in presented.cells]
        placed = (presented.placed(notice) for notice in refusals)
        once_each = {(fault.row, fault.code, fault.facts.get("offer")): fault for fault in placed}
        for fault in once_each.values():
            self.refusals.add(fault)
        if refusals:
            presented.drop({notice.hour for notice in refusals})
            _, corrections = checker.notices(presented.unit, presented.over(standing))
        for notice in corrections if presented.cells else ():
            fault = presented.placed(notice)
            self.corrections.setdefault((presented.unit, fault.row, fault.code), fault)

    def notes(self) -> list[Fault]:
        faults = sorted(self.corrections.values(), key=lambda fault: fault.row or 0)
        if len(faults) <= FAULTS_IN_FULL:
            return faults
        message = gettext_noop("%(count)s more corrections are not listed.")
        more = Fault("more_corrections", message, {"count": len(faults) - FAULTS_IN_FULL})
        return [*faults[:FAULTS_IN_FULL], more]


def _market(sending: Sending) -> pl.Expr:
    chosen = str(sending.options.get("market", OfferKind.MSD))
    return pl.col("market").cast(pl.String).fill_null(chosen)


def _flow_days(sending: Sending, table: Table) -> Iterable[tuple[date, date]]:
    return days_of_rows(sending, table, _market(sending) != str(OfferKind.PREDEFINED))


def _offer_of(sending: Sending) -> list[pl.Expr]:
    """A unit's rows for one hour. A row for every hour binds all the unit's rows together."""
    unit = [sending.day_of_row, _market(sending), pl.col("unit")]
    is_bound = pl.col("period").is_null().any().over(pl.struct(unit))
    return [*unit, pl.when(~is_bound).then("period")]


def _versions(sending: Sending, days: list[date]) -> QuerySet[Offers]:
    return Offers.objects.filter(Q(day__in=days) | Q(day=None))


def _lines(versions: Iterable[Offers]) -> Iterator[Sequence[object]]:
    for day, market, unit, offer in offer_lines(versions):
        *step, quantity_kw, price_cents = astuple(offer)
        yield day, market, unit, *step, to_mw(quantity_kw), from_cents(price_cents)


BALANCING_OFFER_TABLE = DocumentKind(
    name="balancing-offers",
    label=_("Balancing offers"),
    hint=_(
        "Columns: unit, period (the hour; empty for every hour), scope (GR1 to GR4, AS, RS, AC), "
        "purpose (sell or buy), quantity_mw and price. "
        "The rows of a unit and hour replace its whole offer."
    ),
    description="The rows of a unit and hour replace its whole offer. `notes` has corrections.",
    layout=OFFERS,
    subject="unit",
    flow_days=_flow_days,
    senders=Senders.TRADERS,
    under_suspension=refuse_if_suspended,
    gates=(GateKind.MSD_OFFERS, GateKind.MB),
    check=_check,
    store=_store,
    replaces=Replaces(("day", "market", "unit", "period"), _versions),
    item=Item(_offer_of),
    export=Export(OFFERS.names, _lines),
)
