import logging
from time import time
from typing import Any

from django.conf import settings
from django.core.cache import cache
from redis import RedisError
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

logger = logging.getLogger(__name__)


class OperatorThrottle(BaseThrottle):
    """Counts an operator's requests in each second. Staff count as one operator."""

    def allow_request(self, request: Request, view: Any) -> bool:
        key = f"api-requests:{view.actor.operator}:{int(time())}"
        try:
            count = 1 if cache.add(key, 1, timeout=5) else cache.incr(key)
        except (RedisError, ValueError):
            # A desk must be able to nominate while the counter is out of reach.
            logger.warning("The API's requests can't be counted")
            return True
        return count <= settings.CONGRUA_API_REQUESTS_PER_SECOND

    def wait(self) -> float:
        return 1
