from rest_framework import serializers

from markets.balancing.api.fields import WattHourField
from markets.common.api.fields import CentsField, PriceField, SeriesField


def _energies(source: str, help_text: str) -> SeriesField:
    return SeriesField(source=source, child=WattHourField(allow_null=True), help_text=help_text)


def _prices(source: str, help_text: str) -> SeriesField:
    return SeriesField(source=source, child=PriceField(allow_null=True), help_text=help_text)


class SentSeriesSerializer(serializers.Serializer):
    day = serializers.DateField()
    is_invented = serializers.BooleanField(help_text="Some of the values are the demo's.")
    received_at = serializers.DateTimeField()


class MeterReadingsSerializer(SentSeriesSerializer):
    unit = serializers.CharField(source="unit_id")
    energy_mwh = _energies("energy_wh", "By quarter-hours; null where there is no reading.")


class ImbalancePricesSerializer(SentSeriesSerializer):
    macrozone = serializers.CharField()
    price = _prices("price_micro_eur", "€/MWh by quarter-hours; null where there is none.")


class ImbalancePeriodsSerializer(serializers.Serializer):
    """By quarter-hours. What is missing is null."""

    programme_mwh = _energies("programme_wh", "The final nomination, and what MSD and MB moved.")
    metered_mwh = _energies("metered_wh", "A withdrawal is negative.")
    imbalance_mwh = _energies("imbalance_wh", "Metered less programme. Positive is long.")
    price = _prices("price_micro_eur", "Terna's, in the unit's macrozone.")
    mgp_price = _prices("mgp_price_micro_eur", "MGP's, in the unit's zone.")


class ImbalanceSerializer(serializers.Serializer):
    day = serializers.DateField(source="row.day")
    brp = serializers.CharField(source="row.brp_id")
    zone = serializers.CharField(source="row.zone")
    unit = serializers.CharField(source="row.unit")
    is_balance = serializers.BooleanField(
        source="row.is_balance",
        help_text="Unmetered: an unnamed balance unit, UVAZ or UVAN.",
    )
    is_invented = serializers.BooleanField(
        source="row.is_invented", help_text="It rests on the demo's readings or prices."
    )
    programme_mwh = WattHourField(source="row.programme_wh", allow_null=True)
    metered_mwh = WattHourField(source="row.metered_wh", allow_null=True)
    imbalance_mwh = WattHourField(
        source="row.imbalance_wh",
        allow_null=True,
        help_text="Over the quarter-hours that have a programme and a reading. Positive is long.",
    )
    amount_eur = CentsField(
        source="row.amount_cents",
        allow_null=True,
        help_text="The net sum of its lines in the ledger. Positive is a credit.",
    )
    against_mgp_eur = CentsField(
        source="row.against_mgp_cents",
        allow_null=True,
        help_text="The amount, less the same energy at MGP's price. Negative is a cost.",
    )
    missing_readings = serializers.IntegerField(
        source="row.missing_readings", help_text="Quarter-hours with a programme and no reading."
    )
    missing_prices = serializers.IntegerField(
        source="row.missing_prices", help_text="Quarter-hours with a programme and no price."
    )
    missing_programmes = serializers.IntegerField(
        source="row.missing_programmes", help_text="Quarter-hours without a final check."
    )
    periods = ImbalancePeriodsSerializer(source="*")
