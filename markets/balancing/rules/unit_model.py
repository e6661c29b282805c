"""One unit's part of the selection. docs/balancing-rules.md gives the mathematics."""

from collections.abc import Iterator, Mapping

from markets.balancing.rules.envelope import (
    HOURS_IN_SERVICE,
    Envelope,
    count_starts,
    standing_starts,
)
from markets.balancing.rules.outcome import Place
from markets.balancing.rules.quantities import between, hourly_cost_millicents, step_of
from markets.balancing.rules.solver import INFINITY, KW_PER_MW, Model, Terms, mw, negated
from markets.balancing.rules.values import Award, Scope, Service
from markets.common.vocabulary import TradeSide

_CENTS_PER_EUR = 100
_MILLICENTS_PER_EUR = 100_000
# Reserve is free, so this alone keeps MB from moving a half-band for no reason.
_NEW_HALF_BAND_EUR = 1e-5


class UnitModel:
    def __init__(self, model: Model, envelope: Envelope, needed_kw: Mapping[Place, int]) -> None:
        self.model, self.envelope, self.unit = model, envelope, envelope.unit_day.unit
        self.on: dict[int, int] = {}
        # The power above the lowest at which the unit can run.
        self.above: dict[int, Terms] = {}
        self.reserve: dict[tuple[int, Service], int] = {}
        for hour in envelope.hours:
            self._add_power(hour)
            self._add_reserve(hour, needed_kw)
            if hour > 1:
                self._add_ramps(hour)
        if self.unit.is_slow:
            self._add_changes_of_state()

    def supply(self) -> Iterator[tuple[Place, Terms]]:
        for hour, column in self.on.items():
            low = [(column, mw(self.envelope.reach[hour].low_kw))]
            yield (self.unit.zone, hour, Service.ENERGY), low + self.above[hour]
        for (hour, service), column in self.reserve.items():
            yield (self.unit.zone, hour, service), [(column, 1)]

    def award(self, hour: int, values: list[int]) -> Award:
        power_kw = self.envelope.reach[hour].low_kw * (values[self.on[hour]] // KW_PER_MW)
        power_kw += sum(values[column] for column, _ in self.above[hour])
        columns = (self.reserve.get((hour, service)) for service in list(Service)[1:])
        return Award(
            self.unit.code, hour, power_kw, *(0 if at is None else values[at] for at in columns)
        )

    def lopsidedness(self) -> float:
        """Its largest power over its smallest step or minimum. Rounding errors grow with it."""
        sizes_kw = [
            size_kw
            for hour in self.envelope.hours
            for step in self.envelope.valid[hour].steps
            for size_kw in (step.quantity_kw, step.high_kw)
            if size_kw > 0
        ]
        return max(sizes_kw) / min(sizes_kw) if sizes_kw else 0

    def _add_power(self, hour: int) -> None:
        """Prices rise along the power axis, so the steps fill from the lowest without a switch."""
        valid, reach = self.envelope.valid[hour], self.envelope.reach[hour]
        off_eur, low_eur = (
            hourly_cost_millicents(valid, kw) / _MILLICENTS_PER_EUR for kw in (0, reach.low_kw)
        )
        self.model.constant_eur += off_eur
        size_mwh = mw(reach.low_kw) * (HOURS_IN_SERVICE if self.unit.is_slow else 1)
        on = self.model.switch(reach.off, reach.on, low_eur - off_eur, self.unit.zone, size_mwh)
        self.on[hour] = on
        self.above[hour] = []
        for step in between(valid, reach.low_kw, reach.high_kw):
            column = self.model.column(mw(step.quantity_kw), step.price_cents / _CENTS_PER_EUR)
            self.above[hour].append((column, 1))
            if reach.off:
                self.model.row([(column, 1), (on, -mw(step.quantity_kw))], high=0)

    def _add_reserve(self, hour: int, needed_kw: Mapping[Place, int]) -> None:
        reach = self.envelope.reach[hour]
        span_kw = reach.high_kw - reach.low_kw
        secondary = step_of(self.envelope.valid[hour], Scope.RS, TradeSide.SELL)
        is_new = not self.envelope.unit_day.hours[hour - 1].msd_award.half_band_kw
        up: Terms = []
        down: Terms = []
        for service, most_kw, cost_eur, sides in (
            (
                Service.SECONDARY,
                secondary.quantity_kw if secondary else 0,
                is_new * _NEW_HALF_BAND_EUR,
                (up, down),
            ),
            (Service.TERTIARY_UP, span_kw, 0, (up,)),
            (Service.TERTIARY_DOWN, span_kw, 0, (down,)),
        ):
            if most_kw and needed_kw.get((self.unit.zone, hour, service)):
                column = self.reserve[hour, service] = self.model.column(mw(most_kw), cost_eur)
                for side in sides:
                    side.append((column, 1))
        if up:
            self.model.row([*up, *self.above[hour], (self.on[hour], -mw(span_kw))], high=0)
        if down:
            self.model.row([*down, *negated(self.above[hour])], high=0)

    def _add_ramps(self, hour: int) -> None:
        down_kw, up_kw = self.envelope.ramps_kw(hour)
        last, reach = self.envelope.reach[hour - 1], self.envelope.reach[hour]
        shift_kw = reach.low_kw - last.low_kw
        rise = self.above[hour] + negated(self.above.get(hour - 1, []))
        if reach.high_kw - last.low_kw > up_kw:
            self._limit(rise, up_kw - shift_kw, self.on[hour])
        if last.high_kw - reach.low_kw > down_kw:
            self._limit(negated(rise), down_kw + shift_kw, self.on.get(hour - 1))

    def _limit(self, move: Terms, most_kw: int, on: int | None) -> None:
        """A unit that is off has no such move. Saying so brings the relaxation's bound closer."""
        if on is not None and most_kw > 0:
            self.model.row([*move, (on, -mw(most_kw))], high=0)
        else:
            self.model.row(move, high=mw(most_kw))

    def _add_changes_of_state(self) -> None:
        """A column for each start (True) and each stop (False). The past's are fixed at 1."""
        model, past = self.model, self.envelope.past_state
        changes: dict[bool, dict[int, int]] = {True: {}, False: {}}
        if since := max(
            (hour for hour in past if hour and past[hour] != past[hour - 1]), default=0
        ):
            changes[past[since]][since] = model.column(1, low=1)
        for hour in self.envelope.hours:
            start, stop = changes[True][hour], changes[False][hour] = (
                model.column(1),
                model.column(1),
            )
            terms: Terms = [(self.on[hour], 1), (start, -1), (stop, 1)]
            if hour - 1 in self.on:
                terms.append((self.on[hour - 1], -1))
            was_on = past.get(hour - 1, False)
            model.row(terms, was_on, was_on)
        for on in (True, False):
            self._hold(on, changes[on], changes[not on])
        self._charge_starts([changes[True][hour] for hour in self.envelope.hours])

    def _hold(self, on: bool, entries: dict[int, int], exits: dict[int, int]) -> None:
        envelope = self.envelope
        holding: dict[int, Terms] = {hour: [] for hour in envelope.hours}
        for since, column in entries.items():
            held = envelope.held_hours(since, on)
            if envelope.is_own(since, on):
                # The unit's own change may be undone by another of its own, and by no other.
                early = [exits[n] for n in held if n > since and not envelope.is_own(n, not on)]
                self.model.row([(at, 1) for at in (column, *early)], high=1)
            else:
                for hour in held:
                    holding[hour].append((column, 1))
        for hour, terms in holding.items():
            if terms:
                self.model.row([*terms, (self.on[hour], -1 if on else 1)], high=0 if on else 1)

    def _charge_starts(self, starts: list[int]) -> None:
        unit_day, was_on = self.envelope.unit_day, self.envelope.past_state[0]
        own = count_starts(was_on, [hour.pmi_kw for hour in unit_day.hours])
        price_eur = (unit_day.start_price_cents or 0) / _CENTS_PER_EUR
        self.model.constant_eur -= price_eur * standing_starts(unit_day, self.envelope.session)
        extra = self.model.column(INFINITY, price_eur)
        terms: Terms = [(extra, -1), *((column, 1) for column in starts)]
        self.model.row(terms, high=own - count_starts(was_on, self.envelope.past_kw))
