"""The claim on a key, by which a request acts once: the API's, and a form's.

It is held under a lease, in a transaction of its own. So no lock is held while a file is parsed,
and the key of a process that died comes free.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from http import HTTPStatus

from django.db.models import Q, QuerySet
from django.utils import timezone

from markets.common.api.models import IdempotencyKey
from markets.common.bulk import update_row, upsert
from markets.common.leases import renewing

LEASE = timedelta(seconds=60)
KEPT_FOR = timedelta(hours=24)


def claim_key(operator: str, key: str, fingerprint: str) -> tuple[IdempotencyKey, bool]:
    """The key's claim, and whether this request has made it."""
    now = timezone.now()
    record = {"operator": operator, "key": key, "fingerprint": fingerprint, "created_at": now}
    record |= {"held_until": now + LEASE, "answer": b"", "content_type": ""}
    for new_id in upsert(IdempotencyKey, [record], ["operator", "key"], []):
        return IdempotencyKey(id=new_id, **record), True
    IdempotencyKey.objects.filter(_lapsed(), operator=operator, key=key).delete()
    return IdempotencyKey.objects.get_or_create(
        operator=operator, key=key, defaults={"fingerprint": fingerprint, "held_until": now + LEASE}
    )


def forget_lapsed_keys() -> None:
    IdempotencyKey.objects.filter(_lapsed()).delete()


@contextmanager
def holding(claim: IdempotencyKey) -> Iterator[None]:
    """Around the work. An exception frees the key."""

    def renew() -> None:
        _held(claim).update(held_until=timezone.now() + LEASE)

    try:
        with renewing("a request", LEASE, renew):
            yield
    except BaseException:
        free(claim)
        raise


def settle(claim: IdempotencyKey, status: int, answer: bytes, content_type: str) -> None:
    """Keeps the answer, or frees the key if the same request may pass later."""
    passing = (HTTPStatus.FORBIDDEN, HTTPStatus.TOO_MANY_REQUESTS)
    if status in passing or status >= HTTPStatus.INTERNAL_SERVER_ERROR:
        free(claim)
    else:
        kept = {"status": int(status), "answer": answer, "content_type": content_type}
        update_row(IdempotencyKey, claim.pk, kept | {"held_until": None})


def free(claim: IdempotencyKey) -> None:
    """Unless it has an answer: an order's is stored with the order, whatever fails afterwards."""
    _held(claim).delete()


def _held(claim: IdempotencyKey) -> QuerySet[IdempotencyKey]:
    return IdempotencyKey.objects.filter(pk=claim.pk, status=None)


def _lapsed() -> Q:
    now = timezone.now()
    return Q(created_at__lt=now - KEPT_FOR) | Q(held_until__lt=now)
