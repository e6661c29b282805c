"""The timetable's part. Expiries and pauses need no run: whoever comes next applies them first."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from markets.common.locks import lock_operators
from markets.continuous.models import Booking, Order
from markets.continuous.queries.conditions import session_on
from markets.continuous.services.trading import intervening
from markets.positions.models import CONTINUOUS_SESSION
from markets.positions.services.billing import misbilled, settle_session
from markets.positions.valuation import amounts_of
from markets.timetable.jobs import Commit
from markets.timetable.models import Run
from markets.timetable.rules.gates import Gate


def resume_trading(run: Run, gate: Gate) -> Commit:
    return partial(_resume, gate) if _is_traded(gate) else dict


def settle_day(run: Run, gate: Gate) -> Commit:
    """Once the last product has closed, the trades are billed, and replace the bookings.

    Not before: a posting needs its operator's lock, for which an order must never wait.
    """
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
        session = trading_day.session
        amounts = amounts_of(session) if session else []
        settle_session(gate.day, CONTINUOUS_SESSION, amounts, gate.at)
        operators = {amount.operator for amount in amounts}
        return {"orders": trading_day.market.order_count, "operators": len(operators)}


def audit_settlement(run: Run, gate: Gate) -> Iterator[str]:
    session = session_on(gate.day)
    amounts = amounts_of(session) if session and not session.is_imported else []
    return misbilled(gate.day, CONTINUOUS_SESSION, amounts)
