from typing import Any

from rest_framework import serializers

from guarantees.cover.models import (
    AdjustmentRequest,
    Cause,
    Guarantee,
    Payment,
    Share,
)
from markets.common.api.fields import CreditField, DayField, DecimalField, EurosField
from markets.common.api.serializers import Renaming


def percent_field(**kwargs: Any) -> DecimalField:
    return DecimalField(2, 0, 100, **kwargs)


class ExposureWeekSerializer(Renaming):
    renamed = {"monday": "week"}

    monday = DayField()
    settled_by = DayField()
    balance_eur = EurosField(help_text="With VAT. Positive is a credit.")
    exposure_eur = EurosField()


class CapacityTermsSerializer(serializers.Serializer):
    """The fields of anything that has a `share` and a `capacity`."""

    share = serializers.ChoiceField(Share.values)
    pledged_eur = EurosField(source="capacity.pledged_eur", help_text="Sureties and deposits.")
    share_percent = percent_field(source="capacity.share_percent")
    guarantee_eur = EurosField(source="capacity.guarantee_eur")
    exposure_eur = EurosField(source="capacity.exposure_eur")
    capacity_eur = EurosField(source="capacity.capacity_eur")
    weeks = ExposureWeekSerializer(many=True)


class CapacitySerializer(CapacityTermsSerializer):
    state = serializers.ChoiceField(["covered", "low", "short"])
    top_up_eur = EurosField(
        source="capacity.top_up_eur",
        allow_null=True,
        help_text="The least to pay in; null if the share is 0 and no amount would help.",
    )


class RecalculationSerializer(CapacityTermsSerializer):
    id = serializers.IntegerField()
    at = serializers.DateTimeField()
    cause = serializers.ChoiceField(Cause.values)
    reference = serializers.CharField()
    purchase_vat_percent = percent_field(source="vat.purchase_percent")
    sale_vat_percent = percent_field(source="vat.sale_percent")


class ExposureLineSerializer(serializers.Serializer):
    day = DayField()
    item = serializers.CharField(source="label")
    reference = serializers.CharField()
    before_vat_eur = EurosField()
    with_vat_eur = EurosField(allow_null=True, help_text="Null once paid.")
    is_paid = serializers.BooleanField()


class CapacityOutlookSerializer(serializers.Serializer):
    capacity_before_eur = EurosField(source="before.capacity_eur")
    weight_eur = EurosField()
    capacity_after_eur = EurosField(source="after.capacity_eur")
    missing_eur = EurosField(help_text="0 if it would pass.")
    top_up_eur = EurosField(allow_null=True)


class AdjustmentRequestSerializer(serializers.ModelSerializer):
    state = serializers.ChoiceField(AdjustmentRequest.State.values)
    shortfall_eur = EurosField()
    amount_eur = EurosField(allow_null=True, help_text="The least to pay in.")

    class Meta:
        model = AdjustmentRequest
        exclude = ("operator", "judged_at")


class WeekPaymentSerializer(Renaming, serializers.ModelSerializer):
    renamed = {"monday": "week", "left_eur": "balance_eur"}

    amount_eur = EurosField()
    left_eur = EurosField()
    balance_eur = CreditField(
        source="left_eur", help_text="The week's, after it. A debt is negative."
    )

    class Meta:
        model = Payment
        exclude = ("operator",)


class GuaranteeSerializer(serializers.ModelSerializer):
    amount_eur = EurosField()

    class Meta:
        model = Guarantee
        exclude = ("operator",)


class SuretyAmendmentSerializer(serializers.Serializer):
    amount_eur = EurosField()
    last_day = DayField(allow_null=True, help_text="Null for no expiry.")


class NewGuaranteeSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(Guarantee.Kind.values)
    amount_eur = EurosField()
    reference = serializers.CharField(max_length=100, required=False, allow_blank=True)
    first_day = DayField(required=False, allow_null=True)
    last_day = DayField(required=False, allow_null=True)


class GuaranteeWithdrawalSerializer(serializers.Serializer):
    amount_eur = EurosField(required=False, help_text="All of it by default.")


class GuaranteeTermsSerializer(serializers.Serializer):
    pce_percent = percent_field(required=False)
    markets_percent = percent_field(required=False)
    others_percent = percent_field(read_only=True)
    warning_percent = serializers.IntegerField(min_value=0, max_value=100, required=False)
    warning_days = serializers.IntegerField(min_value=0, max_value=365, required=False)
    purchase_vat_percent = percent_field(source="vat.purchase_percent", read_only=True)
    sale_vat_percent = percent_field(source="vat.sale_percent", read_only=True)
    iban = serializers.CharField(read_only=True)
