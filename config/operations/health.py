from datetime import timedelta
from http import HTTPStatus

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from kombu.exceptions import OperationalError as BrokerError

from config.celery import app
from markets.common import storage
from markets.common.faults import Fault
from markets.ledger.models import Backlog
from markets.timetable.progress import catch_up_progress
from markets.timetable.queries import since_last_tick
from markets.timetable.services.real_time import SandboxClock, require_real_clock

STALE_TICK = timedelta(seconds=30)


@login_not_required
@never_cache
@require_safe
def health(request: HttpRequest) -> JsonResponse:
    try:
        ailment = _ailment()
    except DatabaseError as error:
        ailment = _in_words(storage.fault_behind(error)) or "no database"
    status = HTTPStatus.SERVICE_UNAVAILABLE if ailment else HTTPStatus.OK
    return JsonResponse({"status": ailment or "ready"}, status=status)


def _ailment() -> str | None:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()) or Backlog.objects.exists():
        return "not migrated"
    try:
        require_real_clock()
    except SandboxClock:
        return "sandbox clock"
    return _in_words(storage.fault_now())


def _in_words(fault: Fault | None) -> str | None:
    return fault.code.replace("_", " ") if fault else None


@login_not_required
@never_cache
@require_safe
def ready(request: HttpRequest) -> JsonResponse:
    """Whether gates run on time: database and broker answer, workers tick, none was missed."""
    checks = {"database": True, "broker": _broker_answers(), "tick": False, "caught_up": False}
    try:
        age = since_last_tick()
        checks["tick"] = age is not None and age < STALE_TICK
        checks["caught_up"] = catch_up_progress() is None
    except DatabaseError:
        checks["database"] = False
    status = HTTPStatus.OK if all(checks.values()) else HTTPStatus.SERVICE_UNAVAILABLE
    return JsonResponse(checks, status=status)


def _broker_answers() -> bool:
    patience = {"socket_timeout": 1, "socket_connect_timeout": 1}
    try:
        with app.connection_for_write(connect_timeout=1, transport_options=patience) as broker:
            broker.ensure_connection(max_retries=0)
    except BrokerError:
        return False
    return True
