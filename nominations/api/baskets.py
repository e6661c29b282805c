"""The cure by trading: each finding's priced basket, and sending it."""

from datetime import date
from http import HTTPStatus

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from markets.common.api.fields import (
    DAY_OR_TODAY,
    AskedDay,
    CapitalsField,
    EurosField,
    MegawattField,
    PriceField,
)
from markets.common.api.views import ListEndpoint
from markets.continuous import wording
from markets.continuous.api.serializers import XbidBasketSerializer
from nominations.api.findings import EnergyField, FindingSerializer
from nominations.services.baskets import Basket, baskets_for, send_basket

AMOUNT = "Before VAT. Negative where it costs."


class BasketLineSerializer(serializers.Serializer):
    portfolio = serializers.CharField(source="want.portfolio")
    side = serializers.ChoiceField(list(wording.SIDES), source="want.side")
    minutes = serializers.IntegerField(source="want.minutes")
    period = serializers.IntegerField(source="want.period")
    wanted_mw = MegawattField(source="want.quantity_kw")
    quantity_mw = MegawattField(source="quantity_kw", help_text="What can trade now.")
    price = PriceField(
        source="worst_micro_eur", allow_null=True, help_text="Its worst, and its order's limit."
    )
    amount_eur = EurosField(help_text=AMOUNT)
    obstacle = serializers.ChoiceField(
        list(wording.OBSTACLES), source="step.obstacle", allow_blank=True
    )


class PricedBasketSerializer(serializers.Serializer):
    day = AskedDay()
    finding = FindingSerializer()
    wanted_mwh = EnergyField(source="quote.wanted_mwh")
    energy_mwh = EnergyField(source="quote.energy_mwh", help_text="What can trade now.")
    amount_eur = EurosField(source="quote.amount_eur", help_text=AMOUNT)
    lowest_sale_price = PriceField(source="quote.lowest_sale_micro_eur", allow_null=True)
    highest_purchase_price = PriceField(source="quote.highest_purchase_micro_eur", allow_null=True)
    cover_eur = EurosField(source="quote.cover_eur", help_text="What it needs, VAT included.")
    free_cover_eur = EurosField(source="quote.free_cover_eur")
    left_mwh = EnergyField(help_text="Still cut or left to balance, once it has traded.")
    delegated = serializers.ListField(
        child=serializers.CharField(), help_text="Causes' portfolios that a delegate holds."
    )
    lines = BasketLineSerializer(source="quote.lines", many=True)
    token = serializers.CharField(help_text="Post it to send the basket. Empty if nothing trades.")


class BasketTokenSerializer(serializers.Serializer):
    token = serializers.CharField(max_length=100_000)


class TradedBasketSerializer(XbidBasketSerializer):
    shown_mwh = EnergyField()
    energy_mwh = EnergyField()
    amount_eur = EurosField(help_text=AMOUNT)


class Baskets(ListEndpoint):
    serializer_class = PricedBasketSerializer
    parameters = {**DAY_OR_TODAY, "zone": CapitalsField(required=False)}
    write_parameters = DAY_OR_TODAY
    ordering = ("finding.gate_at", "finding.key")

    def rows(self, day: date, zone: str = "") -> list[Basket]:
        """For each open excess or shortfall of the caller's groups, what MI-XBID would take now."""
        return baskets_for(self.actor, day, [zone] if zone else [])

    @extend_schema(request=BasketTokenSerializer, responses={201: TradedBasketSerializer})
    def post(self, request: Request) -> Response:
        """Enters a priced basket as IOC orders. It is refused if its finding has changed since."""
        traded = send_basket(self.actor, self.arguments["day"], **self.body(BasketTokenSerializer))
        return Response(TradedBasketSerializer(traded).data, HTTPStatus.CREATED)
