"""Capacity over the next eight weeks."""

from decimal import Decimal
from typing import NamedTuple

from rest_framework import serializers

from guarantees.cover.api.capacity import SHARE
from guarantees.cover.models import Share
from guarantees.cover.queries.forecast import forecasts_of
from guarantees.cover.queries.own import standings_of
from guarantees.cover.rules.forecast import Projection
from markets.common import clock
from markets.common.api.fields import DayField, DecimalField, EurosField
from markets.common.api.views import ListEndpoint
from markets.common.calendar import flow_day


class DayAheadSerializer(serializers.Serializer):
    day = DayField()
    guarantee_eur = EurosField()
    exposure_eur = EurosField()
    capacity_eur = EurosField(
        help_text="Less than the sum of the two where a surety doesn't outlast new business."
    )


class CapacityForecastSerializer(serializers.Serializer):
    share = serializers.ChoiceField(Share.values)
    daily_business_eur = EurosField(help_text="With VAT. Positive is a credit.")
    runs_out_on = DayField(source="projection.runs_out_on", allow_null=True)
    top_up_eur = EurosField(
        source="projection.top_up_eur",
        allow_null=True,
        help_text="The least deposit that avoids it; null if the share is 0.",
    )
    days = DayAheadSerializer(source="projection.days", many=True)


class ShareAhead(NamedTuple):
    share: Share
    daily_business_eur: Decimal
    projection: Projection


class CapacityForecast(ListEndpoint):
    serializer_class = CapacityForecastSerializer
    parameters = {
        "business": serializers.BooleanField(
            default=False, help_text="Whether the mean business of the last four weeks goes on."
        ),
        "price_change_percent": DecimalField(
            2,
            -100,
            1000,
            default=Decimal(0),
            help_text="Of that business. Commitments keep theirs.",
        ),
    }
    filters = SHARE
    ordering = ("share",)

    def rows(self, business: bool, price_change_percent: Decimal) -> list[ShareAhead]:
        """Each share's capacity day by day for eight weeks, and when it would run out."""
        now = clock.now()
        standings = standings_of(self.actor, now)
        return [
            ShareAhead(
                each.share,
                each.daily_business_eur if business else Decimal(0),
                each.scenario(business),
            )
            for each in forecasts_of(self.actor, standings, flow_day(now), price_change_percent)
        ]
