"""Offers, and what is asked about them."""

from typing import Any

from rest_framework import serializers

from markets.auctions.queries.rows import OfferRow
from markets.auctions.rules.book import RATIO_DECIMALS, WHOLE_RATIO
from markets.auctions.rules.offers import BUY, SELL, Source
from markets.auctions.rules.outcomes import Status, Verdict
from markets.auctions.wording import explain
from markets.common.api.fields import (
    AskedCode,
    AskedDay,
    CapitalsField,
    CodeField,
    DayField,
    InstantField,
    MegawattField,
    PriceField,
    ScaledField,
)
from markets.common.api.serializers import FaultSerializer
from markets.common.tables.numeric import Number
from markets.positions.models import DAY_AHEAD_SESSION

SIDES = [BUY, SELL]
SOURCES = [source.value for source in Source]
VERDICTS = [verdict.name.lower() for verdict in Verdict]
STATUSES = [status.value for status in Status]


class RatioField(ScaledField):
    kind = Number(RATIO_DECIMALS, 0, WHOLE_RATIO)


class SessionField(CapitalsField):
    def __init__(self, **kwargs: object) -> None:
        super().__init__(default=DAY_AHEAD_SESSION, help_text="MGP by default.", **kwargs)


def period_field(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=100, **options)


class PredefinedOfferSerializer(serializers.Serializer):
    operator = CodeField()
    portfolio = CodeField()
    offer = CodeField(help_text="A block has a row for each period, under one code.")
    side = serializers.ChoiceField(SIDES)
    minutes = serializers.IntegerField()
    period = serializers.IntegerField(help_text="Counted in the offer's own length, from 1.")
    quantity_mw = MegawattField(source="quantity_kw")
    price = PriceField(source="price_micro_eur", allow_null=True)
    min_ratio = RatioField(source="min_ratio_ppm", allow_null=True, help_text="For blocks alone.")
    received_at = InstantField()
    offer_kind = serializers.ChoiceField(SOURCES, source="source")


class OfferSerializer(PredefinedOfferSerializer):
    day = AskedDay()
    session = AskedCode()
    zone = CodeField(allow_blank=True)
    congruity = serializers.SerializerMethodField(help_text=f"One of: {', '.join(VERDICTS)}.")
    explanation = serializers.SerializerMethodField()

    def get_congruity(self, row: OfferRow) -> str:
        return row.congruity

    def get_explanation(self, row: OfferRow) -> str:
        return explain(row, self.context["day"])


class OfferResultSerializer(OfferSerializer):
    outcome = serializers.ChoiceField(STATUSES, source="status")
    accepted_mw = MegawattField(source="accepted_kw")
    zonal_price = PriceField(
        source="cleared_micro_eur", allow_null=True, help_text="Its mean over the row's period."
    )


class OfferPreviewSerializer(serializers.Serializer):
    offers = OfferSerializer(many=True)
    notes = FaultSerializer(many=True, help_text="Those that the acknowledgement would have.")


class OfferRevocationSerializer(serializers.Serializer):
    day = DayField(allow_null=True, help_text="Null for predefined offers.")
    session = SessionField()
    portfolios = serializers.ListField(child=CodeField(), min_length=1)
    offer = CodeField(required=False)
    side = serializers.ChoiceField(SIDES, required=False)
    minutes = serializers.IntegerField(required=False)
    period = period_field(required=False)


class StatementLineSerializer(serializers.Serializer):
    day = AskedDay()
    session = CodeField()
    operator = CodeField()
    portfolio = CodeField()
    zone = CodeField()
    side = serializers.ChoiceField(SIDES)
    is_cet = serializers.BooleanField(help_text="The market doesn't pay for CET offers.")
    energy_mwh = serializers.DecimalField(None, 5)
    value_eur = serializers.DecimalField(None, 2, help_text="Before VAT. Positive is a credit.")
    compensation_eur = serializers.DecimalField(
        None, 2, help_text="MWh times the zonal price less the PUN Index."
    )
    total_eur = serializers.DecimalField(None, 2)
