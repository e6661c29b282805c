"""Keeps each day's imbalance, and its lines in the ledger, in step with what they rest on.

A gate only notes that a day has changed. A task settles it, a few BRPs to a transaction.
"""

import logging
import time
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
from django.db import transaction

from markets.common import clock
from markets.common.bulk import insert_rows
from markets.common.locks import STAMP_LOCK, lock, lock_operators
from markets.common.vocabulary import TradeSide
from markets.ledger.rules.amounts import Amount
from markets.ledger.rules.periods import Periods
from markets.ledger.rules.terms import Item, Market
from markets.ledger.services.posting import post
from markets.positions.models import DAY_AHEAD_SESSION
from markets.registry.queries.fleet import registrations_on
from settlement.imbalance.models import ImbalancePrices, MeterReadings, PendingDay, UnitImbalance
from settlement.imbalance.queries.inputs import ZoneDay, zone_days
from settlement.imbalance.rules.imbalance import Figures, figures_of, imbalance_of, long_and_short

logger = logging.getLogger(__name__)

SOURCE = "imbalance"
# Held by whoever stores readings or prices, or settles. No gate's run asks for it.
LOCK = "imbalance"
# About so many units' days are settled in one transaction, which holds their BRPs' locks.
UNITS_AT_ONCE = 1_500
ROW_FIELDS = ("brp", "zone", "unit", "is_balance", "is_invented", *Figures._fields, "series_wh")


def settle_later(day: date) -> None:
    """Call it in the transaction of the change. It is one insert, and waits for no lock."""
    PendingDay.objects.create(day=day)


def follow_day_ahead(day: date, session: str, at: datetime) -> None:
    if session == DAY_AHEAD_SESSION:
        settle_later(day)


def follow_corrected_check(day: date, brps: Collection[str], at: datetime) -> None:
    settle_later(day)


def settle_soon(brps_by_day: Mapping[date, Collection[str] | None], at: datetime) -> bool:
    """For a document, under `LOCK`: at once if that is little work, and it says whether it was.

    `None` stands for all of a day's BRPs.
    """
    work = {
        day: {brp: size for brp, size in brps_on(day).items() if brps is None or brp in brps}
        for day, brps in brps_by_day.items()
    }
    if sum(sum(sizes.values()) for sizes in work.values()) > UNITS_AT_ONCE:
        PendingDay.objects.bulk_create(PendingDay(day=day) for day in work)
        return False
    lock_operators({brp for sizes in work.values() for brp in sizes})
    for day, sizes in work.items():
        _settle(day, sizes, at)
    return True


def settle_pending(for_at_most: timedelta = timedelta.max) -> int:
    """Returns how many days it settled. One that fails stays pending, and holds up no other."""
    settled, began = 0, time.monotonic()
    for day in list(PendingDay.objects.dates("day", "day")):
        # Changes that are committed from here on leave the day pending.
        if not (changes := list(PendingDay.objects.filter(day=day).values_list("id", flat=True))):
            continue
        try:
            settle_day(day)
        except Exception:
            logger.exception("The imbalance of %s could not be settled", day)
        else:
            PendingDay.objects.filter(id__in=changes).delete()
            settled += 1
            if timedelta(seconds=time.monotonic() - began) > for_at_most:
                break
    return settled


def settle_day(day: date) -> None:
    """Doing it again changes nothing."""
    if not any(sent.objects.filter(day=day).exists() for sent in (ImbalancePrices, MeterReadings)):
        return
    for brps in batches(brps_on(day)):
        with transaction.atomic():
            lock(STAMP_LOCK, shared=True)
            lock(LOCK)
            _settle(day, brps, clock.now())


def brps_on(day: date) -> Counter[str]:
    """With the number of units of each, and with those that only have a settled row left."""
    sizes = Counter(registrations_on(day).order_by().values_list("brp", flat=True))
    settled = UnitImbalance.objects.filter(day=day).values_list("brp", flat=True).distinct()
    sizes.update(dict.fromkeys(settled, 0))
    return sizes


def batches(sizes: Mapping[str, int]) -> Iterator[list[str]]:
    batch: list[str] = []
    for brp in sorted(sizes):
        if batch and sum(sizes[each] for each in (*batch, brp)) > UNITS_AT_ONCE:
            yield batch
            batch = []
        batch.append(brp)
    if batch:
        yield batch


def _settle(day: date, brps: Collection[str], at: datetime) -> None:
    zones = list(zone_days(day, brps))
    UnitImbalance.objects.filter(day=day, brp__in=brps).delete()
    insert_rows(UnitImbalance, ROW_FIELDS, rows_of(zones), day=day)
    post(day, SOURCE, amounts_of(zones), at, operators=set(brps))


def rows_of(zones: Iterable[ZoneDay]) -> Iterator[tuple[Any, ...]]:
    """The `ROW_FIELDS` of each unit."""
    for each in zones:
        energies_wh = each.programme_wh, each.metered_wh
        figures = figures_of(*energies_wh, each.price_micro_eur, each.mgp_price_micro_eur)
        series_wh = np.stack(energies_wh, axis=1)
        for row, unit in enumerate(each.units):
            flags = each.is_balance[row], each.is_invented[row]
            yield each.brp, each.zone, unit, *flags, *figures[row], series_wh[row]


def amounts_of(zones: Iterable[ZoneDay]) -> Iterator[Amount]:
    """The zone is a line's reference, since every zone has a balance unit of the same name."""
    for each in zones:
        imbalance_wh = imbalance_of(each.metered_wh, each.programme_wh)
        sides_wh = long_and_short(imbalance_wh, each.price_micro_eur)
        for side, energy_wh in zip((TradeSide.SELL, TradeSide.BUY), sides_wh, strict=True):
            what = each.brp, Market.IMBALANCE, Item.IMBALANCE, side
            for row in np.flatnonzero(energy_wh.any(axis=1)):
                periods = Periods.of_series(energy_wh[row], each.price_micro_eur)
                yield Amount(*what, periods, unit=each.units[row], reference=each.zone)
