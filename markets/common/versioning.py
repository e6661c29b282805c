"""Rows that are superseded, never changed, so that any input reads as it stood at any instant."""

from collections.abc import Iterable
from datetime import datetime
from typing import Self, TypeVar

from django.db import models
from django.utils.translation import gettext_lazy as _

Row = TypeVar("Row", bound="Versioned")

CURRENT = models.Q(superseded_at=None)
# Below SQLite's limit on the variables of one statement.
IDS_PER_STATEMENT = 10_000


class VersionQuerySet(models.QuerySet[Row]):
    def current(self) -> Self:
        return self.filter(CURRENT)

    def as_of(self, instant: datetime | None) -> Self:
        """What stood just before this instant; without one, what stands now."""
        if instant is None:
            return self.current()
        return self.filter(CURRENT | models.Q(superseded_at__gte=instant), received_at__lt=instant)

    def supersede(self, ids: Iterable[int], at: datetime) -> None:
        pending = list(ids)
        for start in range(0, len(pending), IDS_PER_STATEMENT):
            self.filter(pk__in=pending[start : start + IDS_PER_STATEMENT]).update(superseded_at=at)


class Versioned(models.Model):
    received_at = models.DateTimeField(_("received at"), editable=False)
    superseded_at = models.DateTimeField(_("superseded at"), null=True, editable=False)

    objects = VersionQuerySet.as_manager()

    class Meta:
        abstract = True
