"""What stands of each input, in the rows that its table takes."""

from rest_framework import serializers

from markets.balancing.api.fields import one_of
from markets.balancing.models import OfferKind
from markets.balancing.rules.values import Market, Scope
from markets.common.api.fields import CentsField, MegawattField
from markets.common.api.serializers import Renaming
from markets.common.vocabulary import TradeSide


class BalancingOfferSerializer(Renaming):
    renamed = {"purpose": "side"}

    day = serializers.DateField(allow_null=True)
    market = one_of(OfferKind.values)
    unit = serializers.CharField()
    period = serializers.IntegerField(source="offer.hour", help_text="The hour.")
    scope = one_of(Scope, source="offer.scope")
    purpose = one_of(TradeSide, source="offer.purpose")
    quantity_mw = MegawattField(source="offer.quantity_kw")
    price = CentsField(source="offer.price_cents", help_text="€/MWh; for AC, € a start.")


class TechnicalDataSerializer(serializers.Serializer):
    day = serializers.DateField()
    unit = serializers.CharField()
    period = serializers.IntegerField(help_text="The hour.")
    pmin_mw = MegawattField(source="technical.pmin_kw")
    pmax_mw = MegawattField(source="technical.pmax_kw")
    ramp_up = MegawattField(source="technical.ramp_up_kw_per_min", help_text="MW a minute.")
    ramp_down = MegawattField(source="technical.ramp_down_kw_per_min", help_text="MW a minute.")
    half_band_mw = MegawattField(source="technical.half_band_kw")
    start_cap = CentsField(source="start_cap_cents", help_text="€ a start.")


class BalancingNeedSerializer(serializers.Serializer):
    day = serializers.DateField()
    market = one_of(Market)
    zone = serializers.CharField(source="need.zone")
    period = serializers.IntegerField(source="need.hour", help_text="The hour.")
    energy_mw = MegawattField(source="need.energy_kw", help_text="Up is positive.")
    secondary_mw = MegawattField(source="need.secondary_kw")
    tertiary_up_mw = MegawattField(source="need.tertiary_up_kw")
    tertiary_down_mw = MegawattField(source="need.tertiary_down_kw")


class BalancingAwardSerializer(serializers.Serializer):
    day = serializers.DateField()
    session = serializers.CharField()
    unit = serializers.CharField(source="award.unit")
    period = serializers.IntegerField(source="award.hour", help_text="The hour.")
    power_mw = MegawattField(source="award.power_kw")
    half_band_mw = MegawattField(source="award.half_band_kw")
    tertiary_up_mw = MegawattField(source="award.tertiary_up_kw")
    tertiary_down_mw = MegawattField(source="award.tertiary_down_kw")


class SecondaryEnergySerializer(serializers.Serializer):
    day = serializers.DateField()
    unit = serializers.CharField()
    period = serializers.IntegerField(source="energy.hour", help_text="The hour.")
    up_mwh = MegawattField(source="energy.up_kwh")
    down_mwh = MegawattField(source="energy.down_kwh")
