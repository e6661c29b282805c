from django.db import models
from django.utils import timezone

from markets.common.models import CODE_LENGTH

KEY_LENGTH = 255


class IdempotencyKey(models.Model):
    """A request that acts once, and its answer. Its instants are real time."""

    # Empty for market staff.
    operator = models.CharField(max_length=CODE_LENGTH, blank=True)
    key = models.CharField(max_length=KEY_LENGTH)
    fingerprint = models.CharField(max_length=64)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    # Until there is an answer, the end of the lease of the request that works on it.
    held_until = models.DateTimeField(null=True, db_index=True)
    status = models.PositiveSmallIntegerField(null=True)
    answer = models.BinaryField(default=b"")
    content_type = models.CharField(max_length=100, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_request_per_key", fields=["operator", "key"])
        ]

    def __str__(self) -> str:
        return self.key
