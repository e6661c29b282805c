"""What MGP made of the PCE's CET offers."""

from datetime import date, datetime

import numpy as np

from markets.auctions.models import AuctionResult, OutcomeSheet
from markets.auctions.rules.offers import (
    START,
    WIDTH,
    Packed,
    Source,
    unpack,
)
from markets.auctions.rules.outcomes import OUTCOME_TERMS
from markets.common.calendar import period_count
from markets.common.quantities import Integers
from markets.positions.models import DAY_AHEAD_SESSION


def accepted_cet_kw(day: date, as_of: datetime | None = None) -> dict[tuple[str, str], Integers]:
    """Unsigned, by quarter-hours, for the operator and code of each CET offer in MGP's result."""
    results = AuctionResult.objects.as_of(as_of).filter(
        session__day=day, session__name=DAY_AHEAD_SESSION
    )
    sheets = OutcomeSheet.objects.filter(result__in=results, source=Source.CET)
    offers = unpack(sheets.values_list(*Packed._fields), OUTCOME_TERMS)
    rows = offers.select("operator", "offer", "accepted_kw", start=START, end=START + WIDTH)
    accepted_kw: dict[tuple[str, str], Integers] = {}
    for operator, code, power_kw, start, end in rows.iter_rows():
        if (operator, code) not in accepted_kw:
            accepted_kw[operator, code] = np.zeros(period_count(day), dtype=np.int64)
        accepted_kw[operator, code][start:end] += power_kw
    return accepted_kw
