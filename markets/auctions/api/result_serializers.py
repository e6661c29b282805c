"""Sessions and their public results."""

from typing import Any

from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from markets.auctions.api.serializers import (
    SIDES,
    OfferResultSerializer,
    SessionField,
    period_field,
)
from markets.auctions.models import AuctionResult
from markets.auctions.queries.results import published
from markets.auctions.queries.sessions import STATES
from markets.auctions.rules.publication import Publication
from markets.common.api.fields import (
    CentsField,
    CodeField,
    DayField,
    InstantField,
    MegawattField,
    PriceField,
    SeriesField,
)
from markets.common.keeping import keep


class AuctionSerializer(serializers.Serializer):
    day = DayField(source="gate.day")
    session = CodeField(source="gate.name")
    state = serializers.CharField(help_text=f"One of: {', '.join(STATES)}.")
    opens_at = InstantField(source="gate.opens_at")
    closes_at = InstantField(source="gate.at")
    first_quarter = serializers.IntegerField(source="gate.quarters.start")
    minutes = serializers.ListField(source="products.lengths", child=serializers.IntegerField())
    min_price = PriceField(source="products.prices.floor_micro_eur")
    max_price = PriceField(source="products.prices.cap_micro_eur")
    quantity_decimals = serializers.IntegerField(source="products.quantity_decimals")
    max_steps = serializers.IntegerField(source="products.steps")
    max_blocks = serializers.IntegerField(source="products.blocks")


class LinkCapacitySerializer(serializers.Serializer):
    """A value per quarter-hour, null in those that the session doesn't trade."""

    day = DayField()
    session = CodeField()
    from_zone = CodeField()
    to_zone = CodeField()
    limit_mw = SeriesField(source="limit_kw", gaps=True)
    flow_mw = SeriesField(
        source="flow_kw", gaps=True, help_text="Of earlier trades. Negative flows the other way."
    )
    left_mw = SeriesField(source="left_kw", gaps=True, help_text="What the session may use.")


class ZoneResultSerializer(serializers.Serializer):
    zone = CodeField()
    price = SeriesField(child=PriceField(allow_null=True))
    bought_mw = SeriesField(gaps=True)
    sold_mw = SeriesField(gaps=True)
    unsupported = serializers.ListField(
        child=serializers.BooleanField(), help_text="Where no trade supports the price."
    )


class FlowSerializer(serializers.Serializer):
    from_zone = CodeField()
    to_zone = CodeField()
    limit_mw = SeriesField(gaps=True, help_text="What earlier markets had left of the link.")
    flow_mw = SeriesField(gaps=True)


class PublicationSerializer(serializers.Serializer):
    minutes = serializers.IntegerField(help_text="The shortest length among the offers.")
    welfare_eur = CentsField(source="welfare_cents")
    gap = serializers.FloatField(help_text="0 where the result is proven best.")
    is_clipped = serializers.BooleanField(help_text="No prices within the limits fitted.")
    fallback = serializers.CharField(
        allow_blank=True,
        help_text="Empty, unless the solver could not reach the best result: then `best-verified`, "
        "`without-blocks`, or `last-resort`, which also leaves out longer offers.",
    )
    pun_index = SeriesField(source="pun_micro_eur", child=PriceField(allow_null=True))
    zones = serializers.SerializerMethodField()
    flows = serializers.SerializerMethodField()

    @extend_schema_field(ZoneResultSerializer(many=True))
    def get_zones(self, result: Publication) -> Any:
        planes: dict[str, dict[str, Any]] = {
            "price": result.prices,
            "bought_mw": result.bought_kw,
            "sold_mw": result.sold_kw,
            "unsupported": result.unsupported,
        }
        zones = [
            {"zone": zone} | {name: plane[zone] for name, plane in planes.items()}
            for zone in result.zones
        ]
        return ZoneResultSerializer(zones, many=True).data

    @extend_schema_field(FlowSerializer(many=True))
    def get_flows(self, result: Publication) -> Any:
        flows = [
            {"from_zone": source, "to_zone": sink, "limit_mw": limit_kw, "flow_mw": flow_kw}
            for (source, sink), limit_kw, flow_kw in zip(
                result.links, *result.link_values, strict=True
            )
        ]
        return FlowSerializer(flows, many=True).data


class AuctionResultSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    day = DayField(source="session.day")
    session = CodeField(source="session.name")
    state = serializers.CharField(help_text=f"One of: {', '.join(AuctionResult.State.values)}.")
    reason = serializers.CharField(allow_blank=True)
    effective_at = InstantField(source="received_at")
    superseded_at = InstantField(allow_null=True)
    figures = serializers.SerializerMethodField()

    @extend_schema_field(PublicationSerializer(allow_null=True))
    def get_figures(self, result: AuctionResult) -> Any:
        """A result's figures never change, and are the same for every reader."""

        def write() -> Any:
            publication = published(result)
            return publication and PublicationSerializer(publication).data

        key = AuctionResultSerializer, result.pk
        return keep(key, lambda: result.received_at, write, lambda data: 10 * len(str(data)))


class CurveStepSerializer(serializers.Serializer):
    price = PriceField(source="price_micro_eur")
    total_mw = MegawattField(source="total_kw", help_text="At this price or a better one.")


class CurvesSerializer(serializers.Serializer):
    supply = CurveStepSerializer(many=True)
    demand = CurveStepSerializer(many=True)


class OfferChangeSerializer(serializers.Serializer):
    portfolio = CodeField()
    offer = CodeField()
    side = serializers.ChoiceField(SIDES, required=False)
    minutes = serializers.IntegerField(required=False, min_value=15, max_value=60)
    period = period_field(required=False, help_text="All the periods of that code by default.")
    quantity_mw = MegawattField(source="quantity_kw", required=False, help_text="0 withdraws it.")
    price = PriceField(source="price_micro_eur", required=False)


class LimitChangeSerializer(serializers.Serializer):
    from_zone = CodeField()
    to_zone = CodeField()
    limit_mw = MegawattField(source="limit_kw")
    first_quarter = period_field(required=False)
    last_quarter = period_field(required=False)


class WhatIfSerializer(serializers.Serializer):
    day = DayField()
    session = SessionField()
    offer = OfferChangeSerializer(required=False)
    limit = LimitChangeSerializer(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("offer" in attrs) == ("limit" in attrs):
            message = gettext("Change an offer or a limit: one of the two.")
            raise serializers.ValidationError({"offer": message}, "missing_value")
        return attrs


class ShiftSerializer(serializers.Serializer):
    before = OfferResultSerializer()
    after = OfferResultSerializer(allow_null=True)


class ComparisonSerializer(serializers.Serializer):
    before = PublicationSerializer(allow_null=True)
    after = PublicationSerializer(allow_null=True)
    shifts = ShiftSerializer(many=True, help_text="The offers that fare differently.")
