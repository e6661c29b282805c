from rest_framework import serializers

from markets.balancing.api.fields import WattHourField, one_of
from markets.balancing.models import BalancingCommand, Source
from markets.balancing.rules.message import write_message
from markets.balancing.rules.values import Continuation, Market, PayRule, Scope, Service
from markets.common.api.fields import AskedDay, CentsField, MegawattField, SeriesField
from markets.common.api.serializers import FaultSerializer, Renaming
from markets.common.vocabulary import TradeSide


class BindingProgrammeSerializer(serializers.Serializer):
    day = serializers.DateField()
    session = serializers.CharField()
    unit = serializers.CharField()
    zone = serializers.CharField()
    last_final_hour = serializers.IntegerField(help_text="Later hours are preliminary.")
    pmin_mw = SeriesField(source="pmin_kw")
    pmax_mw = SeriesField(source="pmax_kw")
    pmi_mw = SeriesField(source="pmi_kw")
    pmsd_mw = SeriesField(source="pmsd_kw")
    half_band_mw = SeriesField(source="half_band_kw")
    tertiary_up_mw = SeriesField(source="tertiary_up_kw")
    tertiary_down_mw = SeriesField(source="tertiary_down_kw")
    binding_mw = SeriesField(source="binding_kw", help_text="PV, by quarter-hours.")
    commanded_mw = SeriesField(source="commanded_kw", help_text="With commands, by quarter-hours.")
    warnings = FaultSerializer(many=True, help_text="Where a command holds the unit below PMIN.")


class BalancingStepSerializer(Renaming):
    renamed = {"purpose": "side"}

    market = one_of(Market)
    hour = serializers.IntegerField()
    scope = one_of(Scope)
    purpose = one_of(TradeSide)
    is_final = serializers.BooleanField()
    offered_mw = MegawattField(source="offered_kw", allow_null=True)
    offered_price = CentsField(source="offered_price_cents", allow_null=True)
    valid_mw = MegawattField(source="valid_kw")
    price = CentsField(source="price_cents")
    accepted_mw = MegawattField(source="accepted_kw")
    reserved_mw = MegawattField(source="reserved_kw")


class BalancingResultSerializer(serializers.Serializer):
    day = serializers.DateField()
    session = serializers.CharField()
    unit = serializers.CharField()
    start_price = CentsField(source="start_price_cents", allow_null=True, help_text="Accensione.")
    steps = BalancingStepSerializer(many=True)


class BalancingCorrectionSerializer(Renaming):
    renamed = {"purpose": "side"}

    day = AskedDay()
    session = serializers.CharField()
    unit = serializers.CharField()
    hour = serializers.IntegerField(source="notice.hour")
    scope = one_of(Scope, source="notice.scope", allow_null=True)
    purpose = one_of(TradeSide, source="notice.purpose", allow_null=True)
    cause = FaultSerializer(source="notice.fault")


class BalancingCommandSerializer(serializers.Serializer):
    day = AskedDay()
    id = serializers.IntegerField()
    unit = serializers.CharField(source="unit_id")
    session = serializers.CharField(help_text="Empty for a command that Terna sent.")
    received_at = serializers.DateTimeField()
    start = serializers.DateTimeField()
    end = serializers.DateTimeField(source="command.end")
    start_delta_mw = MegawattField(source="command.start_delta_kw")
    end_delta_mw = MegawattField(source="command.end_delta_kw")
    continuation = one_of(Continuation, source="command.continuation")
    start_pv_mw = MegawattField(source="command.start_pv_kw")
    end_pv_mw = MegawattField(source="command.end_pv_kw")
    correction = serializers.BooleanField(
        source="is_correction", help_text="It came when its day was over."
    )
    message = serializers.SerializerMethodField()

    def get_message(self, row: BalancingCommand) -> str:
        return write_message(row.command)


class CommandWithdrawalSerializer(serializers.Serializer):
    notes = FaultSerializer(many=True, help_text="What it changes in the unit's pay.")


class BalancingLineSerializer(Renaming):
    renamed = {"purpose": "side"}

    market = one_of(Market)
    hour = serializers.IntegerField(allow_null=True)
    quarter = serializers.IntegerField(allow_null=True)
    scope = one_of(Scope)
    purpose = one_of(TradeSide)
    rule = one_of(PayRule)
    energy_mwh = WattHourField(source="energy_wh")
    starts = serializers.IntegerField()
    price = CentsField(source="price_cents")
    amount_eur = CentsField(source="amount_cents", help_text="Terna pays a positive amount.")


class BalancingStatementSerializer(serializers.Serializer):
    day = serializers.DateField()
    unit = serializers.CharField(source="unit_id")
    zone = serializers.CharField(source="statement.zone")
    msd_eur = CentsField(source="msd_cents")
    mb_eur = CentsField(source="mb_cents")
    total_eur = CentsField(source="total_cents")
    lines = BalancingLineSerializer(source="statement.lines", many=True)


class BalancingFlowSerializer(serializers.Serializer):
    from_zone = serializers.CharField()
    to_zone = serializers.CharField()
    hour = serializers.IntegerField()
    power_mw = MegawattField(source="power_kw")


class UnmetNeedSerializer(serializers.Serializer):
    zone = serializers.CharField()
    hour = serializers.IntegerField()
    service = one_of(Service)
    power_mw = MegawattField(source="power_kw")


class BalancingSessionSerializer(serializers.Serializer):
    day = serializers.DateField()
    session = serializers.CharField(source="name")
    at = serializers.DateTimeField()
    decided_by = one_of(Source.values, source="source")
    cost_eur = CentsField(source="cost_cents")
    bound_eur = CentsField(source="bound_cents", allow_null=True)
    fallback = serializers.CharField(
        allow_blank=True,
        help_text="Empty, unless the selection could not reach its best result: then "
        "`best-verified`, `without-switching` or `last-resort`.",
    )
    flows = BalancingFlowSerializer(many=True)
    unmet = UnmetNeedSerializer(many=True)
    set_aside = FaultSerializer(many=True, help_text="Why Terna's result didn't hold at the gate.")


def _figure() -> serializers.DecimalField:
    return serializers.DecimalField(None, None, allow_null=True)


class TotalsSerializer(Renaming):
    """The columns of GME's files. Volumes are in MW, and `period` is the quarter-hour."""

    renamed = {"flowdate": "day"}

    day = AskedDay()
    flowdate = serializers.CharField()
    hour = serializers.IntegerField()
    period = serializers.IntegerField()
    zone = serializers.CharField()
    minimumpurchasingprice = _figure()
    averagepurchasingprice = _figure()
    maximumsellingprice = _figure()
    averagesellingprice = _figure()


class MsdTotalsSerializer(TotalsSerializer):
    volumespurchased = _figure()
    volumessold = _figure()


class MbTotalsSerializer(TotalsSerializer):
    servicetype = serializers.CharField()
    volumessoldrevoked = _figure()
    volumessoldnotrevoked = _figure()
    volumespurchasedrevoked = _figure()
    volumespurchasednotrevoked = _figure()
