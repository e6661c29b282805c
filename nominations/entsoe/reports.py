"""What the checks stored, as a Confirmation and as an Anomaly report."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from markets.common import clock, entsoe
from markets.common.actors import Actor
from markets.common.quantities import EMPTY, MW_DECIMALS, Integers, mw_text
from markets.common.xml import Element, element
from markets.registry.queries.eics import unit_eics, zone_eics
from nominations.entsoe.schedule import CONSUMPTION, FIXED_BLOCKS, PRODUCTION
from nominations.queries.outcome import Basis
from nominations.queries.results import stored_outcome
from nominations.queries.series import BalanceSeries, Series, balance_series, unit_series

ACTIVE_POWER, RESOURCE_OBJECT = "8716867000016", "A06"
INTERMEDIATE, FINAL = "A07", "A08"
UNCHANGED, ADJUSTED, MODIFIED, NOT_IN_BALANCE, NOT_MATCHING = "A85", "A86", "A63", "A54", "A09"


class Report:
    def __init__(self, actor: Actor, day: date) -> None:
        self.day, self.outcome = day, stored_outcome(actor, day)
        self.receiver = entsoe.Party(actor.operator or "STAFF")
        self.units = unit_series(self.outcome)
        self.balances = [row for row in balance_series(self.outcome) if row.is_changed]
        self._unit_eics, self._zone_eics = unit_eics(), zone_eics()

    def confirmation(self) -> bytes:
        """It is final once every period's gate has passed. Balance nominations are imposed."""
        is_final = all(basis == Basis.FINAL for basis in self.outcome.basis)
        is_adjusted = self.balances or any(row.is_changed for row in self.units)
        imposed = (
            element("Imposed_TimeSeries", part, entsoe.reason(NOT_IN_BALANCE))
            for row in self.balances
            for part in self._series(row, row.final_kw, "measure")
        )
        confirmed = (
            element(
                "Confirmed_TimeSeries", part, entsoe.reason(MODIFIED) if row.is_changed else None
            )
            for row in self.units
            for part in self._series(row, row.final_kw, "measure")
        )
        return entsoe.document(
            "Confirmation_MarketDocument",
            "451-2:confirmationdocument:5:2",
            element("type", FINAL if is_final else INTERMEDIATE),
            entsoe.created(clock.now()),
            entsoe.parties(self.receiver),
            entsoe.days_interval("schedule_Period.timeInterval", self.day, self.day),
            entsoe.area("domain.mRID", entsoe.ITALY_EIC),
            entsoe.reason(ADJUSTED if is_adjusted else UNCHANGED),
            imposed,
            confirmed,
        )

    def anomalies(self) -> bytes:
        """The values that the checks changed, as they stood before, with a reason for each."""
        anomalies = (
            element(
                "Anomaly_MarketDocument",
                self.receiver.named("marketParticipant.mRID"),
                element("mRID", f"nominations-{self.day}"),
                element("revisionNumber", 1),
                element("TimeSeries", part, _reasons(row)),
            )
            for row in self.units
            if row.is_changed
            for part in self._series(row, np.where(row.changed, row.start_kw, EMPTY), "measurement")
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

    def _series(self, row: Series, power_kw: Integers, measure: str) -> Iterator[list[Element]]:
        """ENTSO-E's quantities have no sign, so injection and withdrawal are a series each."""
        known = power_kw != EMPTY
        withdraws = (power_kw[known] < 0).any()
        sides = [(PRODUCTION, 1)] if (power_kw > 0).any() or not withdraws else []
        eic = None if isinstance(row, BalanceSeries) else self._unit_eics.get(row.unit)
        zone_eic = self._zone_eics.get(row.zone)
        for business, sign in [*sides, (CONSUMPTION, -1)] if withdraws else sides:
            side_kw = np.where(known, np.maximum(sign * np.where(known, power_kw, 0), 0), EMPTY)
            minutes = self.outcome.rules.minutes
            yield [
                element("mRID", f"{row.key[-56:]}-{business}"),
                element("version", 1),
                element("businessType", business),
                element("product", ACTIVE_POWER),
                element("objectAggregation", RESOURCE_OBJECT),
                element(
                    "in_Domain.mRID" if sign > 0 else "out_Domain.mRID",
                    zone_eic or row.zone[:18],
                    codingScheme=entsoe.EIC if zone_eic else entsoe.NATIONAL,
                ),
                element(
                    "marketEvaluationPoint.mRID",
                    eic or row.unit[:35],
                    codingScheme=entsoe.EIC if eic else entsoe.NATIONAL,
                ),
                element(f"{measure}_Unit.name", "MAW"),
                element("curveType", FIXED_BLOCKS),
                *entsoe.periods(self.day, minutes, side_kw, "quantity", MW_DECIMALS),
            ]


def _reasons(row: Series) -> Iterator[Element]:
    final_kw = row.final_kw
    for period, steps in row.changes:
        words = " ".join(step.text for step in steps)
        text = f"Period {period}, {mw_text(final_kw[period - 1])} MW. {words}"
        yield entsoe.reason(NOT_MATCHING, text)
