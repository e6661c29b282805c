from rest_framework import serializers

from markets.common.api.fields import CodeField, DayField, PriceField, SeriesField
from markets.positions.models import Prices, Trade


class PositionSerializer(serializers.Serializer):
    day = DayField()
    portfolio = CodeField(source="portfolio.code")
    zone = CodeField(source="portfolio.zone")
    brp = CodeField(source="portfolio.brp")
    holder = CodeField(source="portfolio.holder")
    position_mw = SeriesField(
        source="position_kw", help_text="A value per quarter-hour. A sale is negative."
    )


class PricesSerializer(serializers.ModelSerializer):
    day = DayField(source="session.day")
    session = CodeField(source="session.name")
    is_imported = serializers.BooleanField(source="session.is_imported")
    price = SeriesField(
        source="price_micro_eur",
        child=PriceField(allow_null=True),
        help_text="€/MWh per quarter-hour.",
    )

    class Meta:
        model = Prices
        fields = read_only_fields = ("day", "session", "zone", "is_imported", "price")


class TradeSerializer(serializers.ModelSerializer):
    day = DayField(source="session.day")
    session = CodeField(source="session.name")
    quantity_mw = SeriesField(
        source="quantity_kw", help_text="A value per period from the first. A sale is negative."
    )
    price = SeriesField(
        source="price_micro_eur",
        child=PriceField(allow_null=True),
        allow_null=True,
        help_text="€/MWh per period, where the trade has a price.",
    )

    class Meta:
        model = Trade
        fields = read_only_fields = (
            "id",
            "day",
            "session",
            "portfolio",
            "holder",
            "origin",
            "minutes",
            "first_period",
            "quantity_mw",
            "price",
            "effective_at",
            "reverses",
        )
