"""Terna's limits on the links between the zones."""

from datetime import date

from rest_framework import serializers

from markets.common.api.fields import DAY_OF_TABLE, DAY_OR_TODAY, CodeField, DayField, SeriesField
from markets.common.api.views import ListEndpoint, TableEndpoint
from markets.common.models import Submission
from markets.common.tables import Document
from markets.registry.queries.links import DirectionLimit, limits_by_direction
from markets.registry.services.links import LINK_LIMITS, submit_link_limits


class LinkLimitSerializer(serializers.Serializer):
    day = DayField()
    from_zone = CodeField()
    to_zone = CodeField()
    limit_mw = SeriesField(
        source="limit_kw", help_text="A value per quarter-hour; 0 where none was sent."
    )


class LinkLimits(ListEndpoint, TableEndpoint):
    serializer_class = LinkLimitSerializer
    parameters = DAY_OR_TODAY
    write_parameters = DAY_OF_TABLE
    filters = {"from_zone": CodeField(), "to_zone": CodeField()}
    ordering = ("from_zone", "to_zone")
    layout = LINK_LIMITS
    table_name = "LinkLimits"

    def rows(self, day: date) -> list[DirectionLimit]:
        """The most that may flow in each direction of each link on a flow day."""
        return limits_by_direction(day)

    def submit(self, document: Document, day: date | None = None) -> Submission:
        """For Terna and staff. A row without a period holds for the whole day.

        Periods are quarter-hours unless `minutes` says otherwise. Those not named keep their limit.
        """
        return submit_link_limits(self.actor, document, day)
