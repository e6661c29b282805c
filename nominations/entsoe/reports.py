"""What the checks stored, as a Confirmation and as an Anomaly report."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from markets.common import clock, entsoe
from markets.common.actors import Actor
from markets.common.quantities import EMPTY, MW_DECIMALS, Integers, mw_text
from markets.common.xml import Element, element
from markets.registry.queries.eics import unit_eics, zone_eics
from nominations.entsoe.header import SeriesName
from nominations.entsoe.schedule import CONSUMPTION, FIXED_BLOCKS, PRODUCTION
from nominations.entsoe.sent import Sent, SentSchedules
from nominations.queries.outcome import Basis
from nominations.queries.results import stored_outcome
from nominations.queries.series import (
    BalanceSeries,
    Series,
    UnitSeries,
    balance_series,
    unit_series,
)

ACTIVE_POWER, RESOURCE_OBJECT = "8716867000016", "A06"
INTERMEDIATE, FINAL = "A07", "A08"
UNCHANGED, ADJUSTED, MODIFIED, NOT_IN_BALANCE, NOT_MATCHING = "A85", "A86", "A63", "A54", "A09"
INFORMATION = "A95"


class _Part(NamedTuple):
    """One `TimeSeries` of a report. `sent` is the operator's own, if it answers one."""

    name: SeriesName
    power_kw: Integers
    sent: Sent | None


class Report:
    def __init__(self, actor: Actor, day: date) -> None:
        self.day, self.outcome = day, stored_outcome(actor, day)
        self._sent = SentSchedules(actor.operator, day, len(self.outcome.basis))
        self.receiver = self._sent.party
        self.units = unit_series(self.outcome)
        self.balances = [row for row in balance_series(self.outcome) if row.is_changed]
        self._unit_eics, self._zone_eics = unit_eics(), zone_eics()

    def confirmation(self) -> bytes:
        """It is final once every period's gate has passed. Balance nominations are imposed."""
        is_final = all(basis == Basis.FINAL for basis in self.outcome.basis)
        is_adjusted = self.balances or any(row.is_changed for row in self.units)
        imposed = (
            element(
                "Imposed_TimeSeries",
                self._content(row, part, "measure"),
                entsoe.reason(NOT_IN_BALANCE),
            )
            for row in self.balances
            for part in self._parts(row, row.final_kw)
        )
        confirmed = (
            element(
                "Confirmed_TimeSeries",
                self._content(row, part, "measure"),
                self._remarks(row, part),
            )
            for row in self.units
            for part in self._parts(row, row.final_kw)
        )
        return entsoe.document(
            "Confirmation_MarketDocument",
            "451-2:confirmationdocument:5:2",
            element("type", FINAL if is_final else INTERMEDIATE),
            entsoe.created(clock.now()),
            entsoe.parties(self.receiver),
            entsoe.days_interval("schedule_Period.timeInterval", self.day, self.day),
            self._confirmed(),
            entsoe.area("domain.mRID", entsoe.ITALY_EIC),
            entsoe.reason(ADJUSTED if is_adjusted else UNCHANGED),
            imposed,
            confirmed,
        )

    def anomalies(self) -> bytes:
        """The values that the checks changed, as they stood before, with a reason for each."""
        anomalies = (
            self._anomaly(row, part)
            for row in self.units
            if row.is_changed
            for part in self._anomalous_parts(row)
        )
        return entsoe.document(
            "AnomalyReport_MarketDocument",
            "451-2:anomalydocument:5:3",
            entsoe.created(clock.now()),
            entsoe.parties(self.receiver),
            entsoe.days_interval("schedule_Time_Period.timeInterval", self.day, self.day),
            entsoe.area("domain.mRID", entsoe.ITALY_EIC),
            anomalies,
        )

    def _confirmed(self) -> Iterator[Element]:
        if (latest := self._sent.latest) and latest.document:
            yield element("confirmed_MarketDocument.mRID", latest.document)
            if latest.revision:
                yield element("confirmed_MarketDocument.revisionNumber", latest.revision)

    def _anomaly(self, row: Series, part: _Part) -> Element:
        """A value that came in no Schedule is put in a document named after the day."""
        document = part.sent and part.sent.document
        return element(
            "Anomaly_MarketDocument",
            self.receiver.named("marketParticipant.mRID"),
            element("mRID", (document and document.document) or f"nominations-{self.day}"),
            element("revisionNumber", (document and document.revision) or 1),
            element("TimeSeries", self._content(row, part, "measurement"), _reasons(row, part)),
        )

    def _parts(self, row: Series, power_kw: Integers) -> Iterator[_Part]:
        """ENTSO-E's quantities have no sign, so injection and withdrawal are a series each.

        Each series that the operator sent is answered under its own name, even if it came to zero.
        """
        known = power_kw != EMPTY
        power_kw = np.where(known, power_kw, 0)
        is_unit = not isinstance(row, BalanceSeries)
        sent = {sign: list(self._sent.of(row.unit, sign)) if is_unit else [] for sign in (1, -1)}
        signs = [sign for sign in sent if sent[sign] or (sign * power_kw > 0).any()]
        for sign in signs or [1]:
            side_kw = np.where(known, np.maximum(sign * power_kw, 0), EMPTY)
            if not sent[sign]:
                yield _Part(self._own_name(row, sign), side_kw, None)
            for each in sent[sign]:
                if (known & each.periods).any():
                    yield _Part(each.series, np.where(each.periods, side_kw, EMPTY), each)

    def _anomalous_parts(self, row: UnitSeries) -> list[_Part]:
        """Not a series of zeros, unless it was a zero that the check changed."""
        parts = list(self._parts(row, np.where(row.changed, row.start_kw, EMPTY)))
        if (row.start_kw[row.changed] == 0).any():
            return parts
        return [part for part in parts if (part.power_kw > 0).any()]

    def _own_name(self, row: Series, sign: int) -> SeriesName:
        business = PRODUCTION if sign > 0 else CONSUMPTION
        is_portfolio = isinstance(row, BalanceSeries) and self.outcome.rules.group_by == "portfolio"
        eic = None if is_portfolio else self._unit_eics.get(row.unit)
        return SeriesName(f"{row.key[-56:]}-{business}", 1, business, row.unit, eic or row.unit)

    def _content(self, row: Series, part: _Part, measure: str) -> list[Element]:
        name, zone_eic = part.name, self._zone_eics.get(row.zone)
        minutes = self.outcome.rules.minutes
        return [
            element("mRID", name.mrid),
            element("version", name.version),
            element("businessType", name.business),
            element("product", ACTIVE_POWER),
            element("objectAggregation", RESOURCE_OBJECT),
            element(
                "out_Domain.mRID" if name.business == CONSUMPTION else "in_Domain.mRID",
                zone_eic or row.zone[:18],
                codingScheme=entsoe.EIC if zone_eic else entsoe.NATIONAL,
            ),
            element(
                "marketEvaluationPoint.mRID",
                name.point[:35],
                codingScheme=entsoe.NATIONAL if name.point == name.unit else entsoe.EIC,
            ),
            element(f"{measure}_Unit.name", "MAW"),
            element("curveType", FIXED_BLOCKS),
            *entsoe.periods(self.day, minutes, part.power_kw, "quantity", MW_DECIMALS),
        ]

    def _remarks(self, row: Series, part: _Part) -> Iterator[Element]:
        if (row.changed & (part.power_kw != EMPTY)).any():
            yield entsoe.reason(MODIFIED)
        if part.sent and (period := self._sent.first_unchecked(part.sent)):
            text = f"From period {period}, the values were last checked before this version came."
            yield entsoe.reason(INFORMATION, text)


def _reasons(row: Series, part: _Part) -> Iterator[Element]:
    final_kw = row.final_kw
    for period, steps in row.changes:
        if part.power_kw[period - 1] != EMPTY:
            words = " ".join(step.text for step in steps)
            text = f"Period {period}, {mw_text(final_kw[period - 1])} MW. {words}"
            yield entsoe.reason(NOT_MATCHING, text)
