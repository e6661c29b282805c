from typing import Any

from rest_framework import serializers

from guarantees.accounts.models import AccountDelegation, AccountOffer, Transaction
from guarantees.accounts.rules.accounts import SHARE_DECIMALS, WHOLE_SHARE, Account
from guarantees.accounts.rules.profiles import Profile
from guarantees.accounts.services.delegations import DELEGABLE
from markets.auctions.rules.book import RATIO_DECIMALS, WHOLE_RATIO
from markets.common.api.fields import (
    CodeField,
    CreditField,
    DayField,
    EurosField,
    MegawattField,
    PriceField,
    ScaledField,
    SeriesField,
)
from markets.common.api.fields import EurosField as CentsField  # noqa: F401 (its released name)
from markets.common.api.serializers import FaultSerializer, Renaming
from markets.common.tables.numeric import Number
from markets.common.vocabulary import TradeSide

ACCOUNTS, SIDES = [each.value for each in Account], [each.value for each in TradeSide]
BY_HOUR = "A value per hour. A sale is negative."
BY_QUARTER = "A value per quarter-hour. A sale is negative."


class ShareField(ScaledField):
    kind = Number(SHARE_DECIMALS, 1, WHOLE_SHARE)


class RatioField(ScaledField):
    kind = Number(RATIO_DECIMALS, 0, WHOLE_RATIO)


def _accounts(**options: Any) -> serializers.DictField:
    text = "From each of your accounts to its share. The shares add up to 1."
    return serializers.DictField(child=ShareField(), help_text=text, **options)


class PceTransactionSerializer(serializers.ModelSerializer):
    """Needs a row of `transactions_of`."""

    side = serializers.ChoiceField(SIDES, source="own_side", help_text="Your own.")
    accounts = _accounts(source="own_shares")
    energy_mwh = MegawattField(source="energy_kwh")
    peak_mw = MegawattField(source="peak_kw")

    class Meta:
        model = Transaction
        fields: tuple[str, ...] = (
            *("id", "matching_code", "requester", "counterparty", "side", "accounts", "profile"),
            *("first_day", "last_day", "peak_mw", "energy_mwh", "state"),
            *("requested_at", "closed_at"),
        )


class PceTransactionHoursSerializer(PceTransactionSerializer):
    quantity_mw = SeriesField(
        source="curve_kw", help_text="Unsigned, for each hour from the first day to the last."
    )

    class Meta(PceTransactionSerializer.Meta):
        fields = (*PceTransactionSerializer.Meta.fields, "quantity_mw")


class PceConfirmationSerializer(serializers.Serializer):
    accounts = _accounts()


class NewPceTransactionSerializer(PceConfirmationSerializer):
    counterparty = CodeField()
    matching_code = CodeField()
    side = serializers.ChoiceField(SIDES, help_text="Your own.")
    profile = serializers.ChoiceField([each.value for each in Profile])
    first_day = DayField()
    last_day = DayField()
    quantity_mw = MegawattField(
        source="quantity_kw", required=False, help_text="For a standard profile."
    )
    curve = serializers.ListField(
        child=serializers.DictField(),
        required=False,
        help_text="For a free curve: rows of `day` and `quantity_mw`, an array by hours.",
    )


class SuretyLapseSerializer(serializers.Serializer):
    amount_eur = EurosField(read_only=True, help_text="The sureties that expire too soon.")
    last_day = DayField(help_text="The earliest of their last days.")
    settled_by = DayField(help_text="The day until which they must last.")
    still_missing_eur = EurosField(read_only=True, help_text="What it would lack if they did.")


class PcePreviewSerializer(serializers.Serializer):
    energy_mwh = MegawattField(source="deal.energy_kwh")
    capacity_before_eur = EurosField(read_only=True, source="effect.before.capacity_eur")
    capacity_after_eur = EurosField(read_only=True, source="effect.after.capacity_eur")
    faults = FaultSerializer(many=True, help_text="Empty if it would pass.")
    top_up_eur = EurosField(
        read_only=True,
        allow_null=True,
        source="effect.top_up_eur",
        help_text="The least further deposit that covers it. Null where the PCE has no share.",
    )
    lapse = SuretyLapseSerializer(
        source="effect.lapse", allow_null=True, help_text="Null unless an expiry is in the way."
    )


class PceHoldingSerializer(serializers.Serializer):
    portfolio = CodeField()
    zone = CodeField()
    side = serializers.ChoiceField(SIDES, source="direction")
    share = ShareField()


class PceResultSerializer(serializers.Serializer):
    day = DayField()
    account = serializers.ChoiceField(ACCOUNTS)
    accepted_mw = SeriesField(source="accepted_kw", help_text=BY_QUARTER)
    imbalance_mw = SeriesField(source="imbalance_kw", help_text=BY_QUARTER)
    cct_eur = EurosField(read_only=True, help_text="Before VAT. Positive is a credit.")
    imbalance_eur = EurosField(read_only=True, help_text="Before VAT. Positive is a credit.")


class EnergyAccountSerializer(serializers.Serializer):
    day = DayField()
    account = serializers.ChoiceField(ACCOUNTS)
    portfolios = PceHoldingSerializer(source="holdings", many=True)
    net_mw = SeriesField(source="net_kw", help_text=BY_HOUR)
    pending_sales_mw = SeriesField(source="pending_sales_kw", help_text=BY_HOUR)
    pending_purchases_mw = SeriesField(source="pending_purchases_kw", help_text=BY_HOUR)
    sale_margin_mw = SeriesField(source="sale_margin_kw")
    purchase_margin_mw = SeriesField(source="purchase_margin_kw")
    result = PceResultSerializer(allow_null=True, help_text="Once MGP has cleared.")


class CetOfferSerializer(serializers.ModelSerializer):
    quantity_mw = SeriesField(source="quantity_kw", help_text="A value per period from the first.")
    price = PriceField(source="price_micro_eur")
    min_ratio = RatioField(source="min_ratio_ppm", allow_null=True)
    admitted_mw = SeriesField(
        source="admitted_kw", help_text="After the cuts; a forecast until the gate."
    )
    accepted_mw = SeriesField(source="accepted_kw", allow_null=True)

    class Meta:
        model = AccountOffer
        fields = (
            *("id", "day", "account", "portfolio", "side", "block", "minutes", "first_period"),
            *("quantity_mw", "price", "min_ratio", "admitted_mw", "cut", "accepted_mw"),
            "received_at",
        )


class CetRevocationSerializer(serializers.Serializer):
    day = DayField()
    portfolio = CodeField(required=False, help_text="All of them by default.")


class PceStatementSerializer(Renaming):
    renamed = {"monday": "week", "due_eur": "balance_eur"}

    monday = DayField()
    settled_by = DayField()
    cct_eur = EurosField(read_only=True, help_text="Before VAT. Positive is a credit.")
    estimate_eur = EurosField(read_only=True, help_text="For the days that MGP hasn't cleared.")
    adjustments_eur = EurosField(read_only=True)
    charges_eur = EurosField(read_only=True, help_text="Fees, penalties and interest.")
    imbalance_eur = EurosField(read_only=True, help_text="Paid with MGP and MI.")
    paid_eur = EurosField(read_only=True)
    due_eur = EurosField(read_only=True, help_text="Left to pay, with VAT.")
    balance_eur = CreditField(source="due_eur", help_text="Unpaid, with VAT. Positive is a credit.")


class CctEstimateSerializer(serializers.Serializer):
    day = DayField()
    estimate = PriceField(source="estimate_micro_eur", help_text="€/MWh.")
    is_default = serializers.BooleanField()


class NewCctEstimateSerializer(serializers.Serializer):
    first_day = DayField()
    last_day = DayField()
    estimate = PriceField(
        source="estimate_micro_eur", allow_null=True, help_text="€/MWh, or null for the default."
    )


class PceDelegationSerializer(serializers.ModelSerializer):
    share = ShareField()

    class Meta:
        model = AccountDelegation
        fields = (
            *("id", "brp", "delegate", "account", "portfolio", "share", "first_day", "last_day"),
            *("granted_at", "ended_at", "ended_from"),
        )


class NewPceDelegationSerializer(serializers.Serializer):
    delegate = CodeField()
    account = serializers.ChoiceField([each.value for each in DELEGABLE], required=False)
    portfolio = CodeField(required=False)
    share = ShareField(required=False, help_text="Of the portfolio; 1 by default.")
    first_day = DayField(help_text="Tomorrow at the earliest.")
    last_day = DayField()
