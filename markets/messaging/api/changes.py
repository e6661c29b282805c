from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import serializers

from markets.common.api.views import ListEndpoint
from markets.common.calendar import ROME
from markets.common.intake import arrival
from markets.common.intake.differences import Change, Difference, Line, differences_of
from markets.messaging.queries import submissions_of


class DifferenceSerializer(serializers.Serializer):
    number = serializers.IntegerField()
    change = serializers.CharField(help_text=", ".join(Change.values))
    before = serializers.DictField(allow_null=True, help_text="A row of the kind's table.")
    after = serializers.DictField(allow_null=True)


class SubmissionChanges(ListEndpoint):
    serializer_class = DifferenceSerializer
    ordering = ("number",)
    header: tuple[str, ...] = ()

    def rows(self, id: int) -> list[Difference]:
        """Each row that it changed, before and after. Empty for a kind without versions."""
        submission = get_object_or_404(submissions_of(self.actor), pk=id)
        if submission.stored_count > arrival.HEAVY_VALUES:
            arrival.count_as_heavy()
        differences = differences_of(submission)
        if not differences:
            return []
        self.header = differences.header
        return differences.rows

    def complete(self, page: list[Difference]) -> list[dict[str, Any]]:
        return [
            {
                "number": row.number,
                "change": row.change,
                "before": self._named(row.before),
                "after": self._named(row.after),
            }
            for row in page
        ]

    def _named(self, line: Line | None) -> dict[str, object] | None:
        return dict(zip(self.header, map(_plain, line), strict=True)) if line else None


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return value.astimezone(ROME).isoformat()
    if isinstance(value, date):
        return value.isoformat()
    return f"{value:f}" if isinstance(value, Decimal) else value
