"""Terna's limits on the links between the zones."""

from datetime import date

from rest_framework import serializers

from markets.common.api.fields import DAY_OR_TODAY, CodeField, DayField, SeriesField
from markets.common.api.views import ListEndpoint, TableEndpoint
from markets.registry.queries.links import DirectionLimit, limits_by_direction
from markets.registry.services.links import LINK_LIMIT_TABLE


class LinkLimitSerializer(serializers.Serializer):
    day = DayField()
    from_zone = CodeField()
    to_zone = CodeField()
    limit_mw = SeriesField(
        source="limit_kw", help_text="A value per quarter-hour; 0 where none was sent."
    )


class LinkLimits(ListEndpoint, TableEndpoint):
    takes = LINK_LIMIT_TABLE
    serializer_class = LinkLimitSerializer
    parameters = DAY_OR_TODAY
    filters = {"from_zone": CodeField(), "to_zone": CodeField()}
    ordering = ("from_zone", "to_zone")
    table_name = "LinkLimits"

    def rows(self, day: date) -> list[DirectionLimit]:
        """The most that may flow in each direction of each link on a flow day."""
        return limits_by_direction(day)
