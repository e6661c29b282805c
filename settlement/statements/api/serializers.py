from rest_framework import serializers

from markets.common.api.fields import MAX_EUR, DecimalField, EurosField
from markets.ledger.wording import COUNTERPARTIES, ITEMS, MARKETS, SHARES, SIDES
from settlement.statements.wording import WeekState


def _exact(decimals: int, **options: object) -> DecimalField:
    return DecimalField(decimals, -MAX_EUR, MAX_EUR, **options)


class SettlementLineSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    operator = serializers.CharField(source="operator_id")
    day = serializers.DateField()
    week = serializers.DateField(help_text="The Monday of `day`.")
    counterparty = serializers.ChoiceField(list(COUNTERPARTIES))
    market = serializers.ChoiceField(list(MARKETS))
    item = serializers.ChoiceField(list(ITEMS))
    side = serializers.ChoiceField(
        list(SIDES), allow_blank=True, help_text="Whose VAT code it bears. Empty bears no VAT."
    )
    share = serializers.ChoiceField(
        list(SHARES), allow_blank=True, help_text="With which it is paid. Empty for Terna."
    )
    portfolio = serializers.CharField(allow_blank=True)
    unit = serializers.CharField(allow_blank=True)
    reference = serializers.CharField(allow_blank=True)
    energy_mwh = _exact(6, help_text="Sold or long is positive.")
    price = _exact(6, allow_null=True, help_text="The weighted mean, in €/MWh.")
    net_eur = EurosField(help_text="Positive is a credit.")
    vat_code = serializers.CharField(allow_blank=True)
    vat_percent = _exact(2)
    vat_eur = EurosField()
    gross_eur = EurosField()
    posted_at = serializers.DateTimeField()
    reverses = serializers.IntegerField(
        source="reverses_id", allow_null=True, help_text="The id of the line that it undoes."
    )


class SettlementPeriodSerializer(serializers.Serializer):
    period = serializers.IntegerField(help_text="Among the day's periods of that length.")
    minutes = serializers.IntegerField()
    energy_mwh = _exact(6)
    price = _exact(6)
    amount_eur = _exact(12, help_text="Exact: only the line is rounded.")


class SettlementLineDetailSerializer(SettlementLineSerializer):
    periods = SettlementPeriodSerializer(many=True)


class SettlementStatementSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    number = serializers.CharField()
    operator = serializers.CharField(source="operator_id")
    counterparty = serializers.ChoiceField(list(COUNTERPARTIES))
    first_day = serializers.DateField()
    last_day = serializers.DateField()
    closed_at = serializers.DateTimeField()
    due_by = serializers.DateField(allow_null=True, help_text="Null for Terna.")
    line_count = serializers.IntegerField()
    net_eur = EurosField(help_text="Positive is a credit.")
    vat_eur = EurosField()
    gross_eur = EurosField()


class SettlementWeekSerializer(serializers.Serializer):
    operator = serializers.CharField()
    week = serializers.DateField(help_text="Its Monday.")
    share = serializers.ChoiceField(list(SHARES))
    billed_eur = EurosField(help_text="The sum of its lines, with VAT. Positive is a credit.")
    paid_eur = EurosField(help_text="By the operator. Negative was paid out to it.")
    balance_eur = EurosField(help_text="The sum of the two. Negative is still to pay.")
    overdue_eur = EurosField(help_text="The part of a negative balance that is past its date.")
    due_by = serializers.DateField()
    state = serializers.ChoiceField(WeekState.values)
