"""Orders in groups: whoever holds a day's turn takes all that wait, and commits once.

The threads of one process form a group. Groups of different processes take turns at the flow
day's lock. Nobody has an answer before the commit, and nobody's fault is another's.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache, partial
from time import time
from typing import Any, TypeAlias, TypeVar

from django.db import InterfaceError, OperationalError, connection

from markets.common import clock, storage
from markets.common.faults import Fault, Refused, Unanswered, Unavailable, gettext_noop
from markets.common.groups import Line
from markets.common.intake import arrival
from markets.common.locks import lock, try_to_share
from markets.common.stamps import receiving_several
from markets.continuous.models import Order
from markets.continuous.services.trading import TradingDay, catch_up, day_lock, held
from markets.registry.services.locking import standing_lock

Result = TypeVar("Result")
# From the rows of the orders that its group changed, by their numbers, to an errand's result.
Finish: TypeAlias = Callable[[Mapping[int, Order]], Result]

_LINES_KEPT = 16
_UNKNOWN = object()
_MAYBE_STORED = Fault(
    "no_answer",
    gettext_noop(
        "The database went away while this was being stored, so it may have been. "
        "Look at your orders before you send it again."
    ),
)


@dataclass(eq=False)
class _Errand:
    operator: str
    work: Callable[[TradingDay], Finish[Any]]
    # By the database's clock. Outside a request there is none, and it acts when its turn comes.
    arrived: datetime | None
    # What its door wants written in the same transaction.
    on_stored: Callable[[Any], None] | None
    result: Any = _UNKNOWN
    error: Exception | None = None
    # Its operator's standing is being changed, for which the others needn't wait.
    must_go_alone: bool = False


class _Spoiled(Exception):
    """An errand has failed, or may have, in a way that only a rollback undoes."""


def take_turn(day: date, operator: str, work: Callable[[TradingDay], Finish[Result]]) -> Result:
    """`work` may run in another thread, and again if its group is rolled back.

    It acts at the request's arrival, or at the log's last event if that is later.
    """
    arrival.body_is_read()
    errand = _Errand(operator, work, arrival.real_arrival(), arrival.on_stored())
    # Such a caller has a transaction or a clock of its own.
    errand.must_go_alone = connection.in_atomic_block or clock.is_turned_back()
    if not errand.must_go_alone:
        _line_of(day).join(errand)
    if errand.must_go_alone:
        # Whatever befell the group that it has left.
        errand.error = None
        _serve(day, [errand])
    if errand.error or errand.result is _UNKNOWN:
        raise errand.error or Unanswered(_MAYBE_STORED)
    return errand.result


@lru_cache(_LINES_KEPT)
def _line_of(day: date) -> Line[_Errand]:
    return Line(partial(_serve, day))


def _serve(day: date, group: Sequence[_Errand]) -> None:
    try:
        outcomes = None
        catch_up(day)
        with receiving_several() as stamps_for:
            admitted = _admit(day, group)
            instants = stamps_for(errand.arrived for errand in admitted)
            with _sparing_the_others(group):
                outcomes = _carry_out(day, admitted, instants) if admitted else {}
    except _Spoiled:
        # Those who must go alone would wait for a lock, and so do it in their own threads.
        for errand in [errand for errand in group if not errand.must_go_alone]:
            _serve(day, [errand])
    except Exception as error:
        # Without the server's word on the commit, nobody knows how it went.
        if outcomes is None or not _is_cut_off(error):
            for errand in group:
                errand.error = error
    else:
        for errand, outcome in outcomes.items():
            if isinstance(outcome, Refused):
                errand.error = outcome
            else:
                errand.result, errand.error = outcome, None


def _admit(day: date, group: Sequence[_Errand]) -> list[_Errand]:
    """Takes the locks, and gives those who may go ahead, in their order of arrival.

    Only one who is alone waits for the lock on its operator's standing. The day's lock comes last,
    so that nobody waits for anything else while all the others wait for it.
    """
    if len(group) == 1 and group[0].must_go_alone:
        lock(standing_lock(group[0].operator), shared=True)
    else:
        free = try_to_share(*(standing_lock(errand.operator) for errand in group))
        for errand in group:
            errand.must_go_alone = standing_lock(errand.operator) not in free
        group = [errand for errand in group if not errand.must_go_alone]
    lock(day_lock(day))
    now = clock.real_at(time())
    return sorted(group, key=lambda errand: errand.arrived or now)


def _carry_out(day: date, group: list[_Errand], instants: list[datetime]) -> dict[_Errand, Any]:
    """Each errand's result or refusal."""
    with held(day, instants[0]) as trading_day:
        trading_day.resume()
        steps = {}
        for errand, instant in zip(group, instants, strict=True):
            trading_day.move_on(instant)
            steps[errand] = _attempt(errand, trading_day)
        trading_day.store()
        return {
            errand: step if isinstance(step, Refused) else _finish(errand, step, trading_day)
            for errand, step in steps.items()
        }


def _attempt(errand: _Errand, trading_day: TradingDay) -> Finish[Any] | Refused:
    before = trading_day.market.sequence
    try:
        return errand.work(trading_day)
    except Refused as refusal:
        if trading_day.market.sequence != before or isinstance(refusal, Unavailable):
            raise
        return refusal


def _finish(errand: _Errand, finish: Finish[Result], trading_day: TradingDay) -> Result:
    result = finish(trading_day.stored)
    if errand.on_stored:
        errand.on_stored(result)
    return result


@contextmanager
def _sparing_the_others(group: Sequence[_Errand]) -> Iterator[None]:
    """An outage is everyone's. After any other error each errand gets a turn of its own."""
    try:
        yield
    except (OperationalError, InterfaceError):
        raise
    except Exception as error:
        if len(group) > 1:
            raise _Spoiled from error
        raise


def _is_cut_off(error: Exception) -> bool:
    is_outage = isinstance(error, OperationalError | InterfaceError)
    return is_outage and connection.vendor == "postgresql" and not storage.fault_behind(error)
