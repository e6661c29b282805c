"""The timetable's part. Expiries and pauses need no run: whoever comes next applies them first."""

from functools import partial
from typing import Any

from markets.common.locks import lock_operators
from markets.common.vocabulary import TradeSide
from markets.continuous.models import Booking, Order
from markets.continuous.queries.conditions import session_on
from markets.continuous.rules.exposure import to_euros
from markets.continuous.services.trading import intervening
from markets.positions.cover import Settlement, cover
from markets.positions.models import CONTINUOUS_SESSION
from markets.timetable.jobs import Commit
from markets.timetable.models import Run
from markets.timetable.rules.gates import Gate


def resume_trading(run: Run, gate: Gate) -> Commit:
    return partial(_resume, gate) if _is_traded(gate) else dict


def settle_day(run: Run, gate: Gate) -> Commit:
    """Once the last product has closed, what the trades come to replaces the bookings."""
    return partial(_settle, gate) if _is_traded(gate) else dict


def _is_traded(gate: Gate) -> bool:
    session = session_on(gate.day)
    return session is not None and not session.is_imported


def _resume(gate: Gate) -> dict[str, Any]:
    with intervening(gate.day, gate.at) as trading_day:
        trading_day.resume()
        return {"orders": len(trading_day.market.engine.orders)}


def _settle(gate: Gate) -> dict[str, Any]:
    took_part = (model.objects.filter(day=gate.day) for model in (Order, Booking))
    lock_operators(
        {code for rows in took_part for code in rows.values_list("operator", flat=True).distinct()}
    )
    with intervening(gate.day, gate.at) as trading_day:
        proceeds = trading_day.market.exposure.proceeds
        settlements = [
            Settlement(
                operator,
                gate.day,
                CONTINUOUS_SESSION,
                to_euros(proceeds[operator, TradeSide.BUY]),
                to_euros(proceeds[operator, TradeSide.SELL]),
            )
            for operator in sorted({operator for operator, _ in proceeds})
        ]
        cover().settle(gate.day, CONTINUOUS_SESSION, settlements, gate.at)
        return {"orders": trading_day.market.order_count, "operators": len(settlements)}
