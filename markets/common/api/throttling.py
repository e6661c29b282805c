from datetime import timedelta
from time import time
from typing import Any

from django.conf import settings
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from markets.common import counters


class OperatorThrottle(BaseThrottle):
    """Counts an operator's requests in each second. Staff count as one operator."""

    def allow_request(self, request: Request, view: Any) -> bool:
        key = f"api-requests:{view.actor.operator}:{int(time())}"
        count = counters.count(key, timedelta(seconds=5))
        # A desk must be able to nominate while the counter is out of reach.
        return count is None or count <= settings.CONGRUA_API_REQUESTS_PER_SECOND

    def wait(self) -> float:
        return 1
