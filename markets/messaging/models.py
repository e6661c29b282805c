from django.db import models
from django.utils import timezone


class ResetRequest(models.Model):
    """An address that asked for a link to reset a password, until it is mailed. Real time."""

    address = models.EmailField(unique=True)
    language = models.CharField(max_length=8)
    asked_at = models.DateTimeField(default=timezone.now)
    # A sender's claim on it, and the pause after a failed attempt.
    mail_held_until = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Reset request #{self.pk}"
