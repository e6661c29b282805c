"""Takes a BSP's offers for MSD and MB, and its predefined ones."""

from dataclasses import dataclass, field
from datetime import date
from functools import partial

import polars as pl

from markets.balancing.models import OfferKind, Offers
from markets.balancing.queries.gates import MAX_HOURS, hours_open_to_offers, offer_gates
from markets.balancing.queries.inputs import offer_rows, offers_on
from markets.balancing.queries.offer_checks import Checker, own_units
from markets.balancing.rules.values import Market, Offer
from markets.balancing.services import intake
from markets.balancing.services.offer_table import OFFERS, STEP_KEY, Presented, batches, incomplete
from markets.common.actors import Actor, require, require_trader
from markets.common.calendar import clock_label, flow_day
from markets.common.faults import FAULTS_IN_FULL, Fault, gettext_noop
from markets.common.locks import operator_lock
from markets.common.models import Submission
from markets.common.submissions import Receipt, submit
from markets.common.tables import Document, Findings, Table
from markets.registry.models import Operator
from markets.timetable.queries import market_day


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
    require_trader(actor)
    store = partial(_store, day, market, all_or_nothing)
    locks = [operator_lock(actor.operator)]
    return submit(actor, "balancing-offers", document, OFFERS, store, locks=locks)


def _store(
    chosen: date | None, market: str, all_or_nothing: bool, table: Table, submission: Submission
) -> Receipt:
    require(
        not Operator.objects.get(code=submission.operator).is_suspended,
        gettext_noop("A suspended operator can't offer."),
    )
    receipt, of_table = Receipt(refused=table.findings()), table.findings()
    found = list(batches(table.frame, chosen, market, of_table))
    for _, day, rows in found:
        intake.refuse_repeated_rows(rows, STEP_KEY, of_table)
        if day:
            intake.check_hours(rows, day, STEP_KEY, of_table)
    of_table.raise_if_any()

    taking = _Taking(submission, receipt, of_table if all_or_nothing else receipt.refused)
    for kind, day, rows in found:
        taking.take(kind, day, rows)
    of_table.raise_if_any()
    receipt.notes = taking.notes()
    return receipt


@dataclass
class _Taking:
    submission: Submission
    receipt: Receipt
    refusals: Findings
    # Keyed, since a row for every hour is corrected in each of them alike.
    corrections: dict[tuple[object, ...], Fault] = field(default_factory=dict)

    def take(self, kind: OfferKind, day: date | None, rows: pl.DataFrame) -> None:
        now, bsp = self.submission.received_at, self.submission.operator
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
        versions = {}
        for (unit,), own in rows.group_by("unit", maintain_order=True):
            presented = Presented.of(unit, own, hours)
            presented.drop({hour for hour in presented.cells if presented.rows_of(hour) & lacking})
            self._validate(presented, checker, standing.get(unit, ()))
            if presented.cells:
                versions[unit] = presented.over(standing.get(unit, ()))
                self.receipt.stored += len(set().union(*map(presented.rows_of, presented.cells)))

        earlier = offer_rows(kind, on).values_list("id", "unit")
        Offers.objects.supersede([pk for pk, unit in earlier if unit in versions], now)
        shared = {"day": day, "market": kind, "bsp_id": bsp, "submission": self.submission}
        Offers.objects.bulk_create(
            Offers(unit_id=unit, offers=offers, received_at=now, **shared)
            for unit, offers in versions.items()
            if offers
        )

    def _in_time(self, market: Market, day: date, rows: pl.DataFrame) -> tuple[pl.DataFrame, range]:
        now, timetable = self.submission.received_at, market_day(day)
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
        for fault in {(fault.row, fault.code): fault for fault in placed}.values():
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
