"""Rows whose gate has closed never block the open ones."""

from datetime import datetime

import numpy as np
import polars as pl

from markets.common.calendar import clock_label
from markets.common.faults import gettext_noop
from markets.common.intake.kinds import Receipt
from markets.common.quantities import Flags
from markets.timetable.queries import MarketDay
from markets.timetable.rules.gates import GateKind


def sort_out_late(
    timetable: MarketDay, rows: pl.DataFrame, repeats: Flags, now: datetime, receipt: Receipt
) -> Flags:
    """Which rows are in time for their period's nomination gate.

    Of the others, those that repeat the stored value are skipped, and the rest listed as late.
    """
    gates = timetable.of_kind(GateKind.NOMINATIONS)
    in_time = np.array([now < gate.at for gate in gates])[rows["period"].to_numpy() - 1]
    late = rows.filter(~in_time & ~repeats)
    if late.height:
        closed_at = {gate.period: clock_label(gate.at) for gate in gates}
        receipt.refused.add_rows(
            late.with_columns(closed_at=pl.col("period").replace_strict(closed_at)),
            "gate_closed",
            gettext_noop("%(unit)s, period %(period)s: late, as the gate closed at %(closed_at)s."),
            "period",
        )
    receipt.stored += int(in_time.sum())
    receipt.unchanged = (receipt.unchanged or 0) + int((in_time & repeats).sum())
    receipt.skipped += int((~in_time & repeats).sum())
    return in_time
