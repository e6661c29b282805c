from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from markets.common.api.documents import MAX_PERIODS
from markets.common.api.fields import (
    AskedDay,
    CodeField,
    DayField,
    MegawattField,
    PlainListField,
    SeriesField,
)
from markets.common.api.serializers import FaultSerializer
from markets.common.quantities import mw_text
from nominations.models import CongruityCheck
from nominations.queries.explanations import BALANCE, margins_alone_note
from nominations.queries.outcome import Basis, Reason
from nominations.queries.series import Change, balance_series, unit_series
from nominations.queries.warnings import Cause, warnings_of
from nominations.rules.congruity import Origin
from nominations.services.preview import Preview

ORIGINS = [origin.name.lower() for origin in Origin]
MOST_UNITS_TO_REVOKE = 2_000


class PlaceSerializer(serializers.Serializer):
    brp = serializers.CharField()
    zone = serializers.CharField()
    unit = serializers.CharField()


class NominationSerializer(PlaceSerializer):
    day = DayField()
    minutes = serializers.IntegerField(help_text="The length of a period.")
    nominator = serializers.CharField()
    nomination_mw = SeriesField(source="nomination_kw", gaps=True)


class RevocationSerializer(serializers.Serializer):
    day = DayField()
    units = serializers.ListField(child=CodeField(), min_length=1, max_length=MOST_UNITS_TO_REVOKE)
    periods = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=MAX_PERIODS),
        required=False,
        min_length=1,
        max_length=MAX_PERIODS,
        help_text="All open periods by default.",
    )


class CongruityCheckSerializer(serializers.ModelSerializer):
    periods = serializers.ListField(child=serializers.IntegerField())
    corrects = serializers.IntegerField(
        source="corrects_id",
        allow_null=True,
        help_text="The final check that staff replaced with this one, which holds from its `at`.",
    )

    class Meta:
        model = CongruityCheck
        fields = read_only_fields = ("id", "day", "at", "is_final", "periods", "corrects")


class StepSerializer(serializers.Serializer):
    rule = serializers.ChoiceField([*ORIGINS, *Reason.values, BALANCE])
    before_mw = MegawattField(source="before_kw", allow_null=True)
    after_mw = MegawattField(source="after_kw")
    figures_mw = serializers.DictField(
        source="figures_kw", child=MegawattField(), help_text="What forced the step."
    )
    text = serializers.CharField()


class ChangeSerializer(serializers.Serializer):
    period = serializers.IntegerField()
    steps = StepSerializer(many=True)

    def to_representation(self, change: Change) -> dict[str, Any]:
        """By hand, as a large desk's day has tens of thousands."""
        steps = [
            {
                "rule": step.rule,
                "before_mw": None if step.before_kw is None else mw_text(step.before_kw),
                "after_mw": mw_text(step.after_kw),
                "figures_mw": {name: mw_text(kw) for name, kw in step.figures_kw.items()},
                "text": step.text,
            }
            for step in change.steps
        ]
        return {"period": change.period, "steps": steps}


class SeriesSerializer(PlaceSerializer):
    """Its arrays have an item per period of the day, null where there is no result."""

    day = DayField(source="day.timetable.day")
    minutes = serializers.IntegerField(source="day.rules.minutes")
    basis = PlainListField(
        source="day.basis", child=serializers.ChoiceField(Basis.values, allow_null=True)
    )


class UnitSeriesSerializer(SeriesSerializer):
    position_mw = SeriesField(source="position_kw", gaps=True, help_text="Negative for a sale.")
    min_mw = SeriesField(source="min_kw", gaps=True)
    max_mw = SeriesField(source="max_kw", gaps=True)
    origin = PlainListField(child=serializers.ChoiceField(ORIGINS, allow_null=True))
    start_mw = SeriesField(source="start_kw", gaps=True)
    final_mw = SeriesField(source="final_kw", gaps=True)


class BalanceSeriesSerializer(SeriesSerializer):
    net_sale_mw = SeriesField(source="net_sale_kw", gaps=True)
    final_mw = SeriesField(source="final_kw", gaps=True)


class RectifiedNominationSerializer(UnitSeriesSerializer):
    changes = ChangeSerializer(
        many=True, required=False, help_text="Each period in which a step changed it."
    )


class BalanceNominationSerializer(BalanceSeriesSerializer):
    changes = ChangeSerializer(many=True, help_text="Each period in which it isn't zero.")


class PreviewedUnitSerializer(SeriesSerializer):
    start_mw = SeriesField(source="start_kw", gaps=True)
    final_mw = SeriesField(source="final_kw", gaps=True)
    margins_alone = serializers.BooleanField(
        help_text="The cut to the position is left out, since the group is another operator's."
    )


class NominationWarningSerializer(PlaceSerializer):
    day = AskedDay()
    cause = serializers.ChoiceField(Cause.values)
    periods = PlainListField(child=serializers.IntegerField())
    worst_period = serializers.IntegerField()
    largest_mw = MegawattField(source="largest_kw")
    step = StepSerializer(help_text="What happens in the worst period.")


class NominationPreviewSerializer(serializers.Serializer):
    day = DayField(source="day.timetable.day")
    note = serializers.SerializerMethodField()
    warnings = serializers.SerializerMethodField()
    units = serializers.SerializerMethodField()
    balances = serializers.SerializerMethodField()
    fault_count = serializers.IntegerField(source="receipt.refused.total")
    faults = FaultSerializer(
        source="receipt.refused.faults", many=True, help_text="The rows that would be late."
    )
    notes = FaultSerializer(source="receipt.notes", many=True, help_text="How the table was read.")

    def get_note(self, preview: Preview) -> str | None:
        return margins_alone_note() if preview.day.margins_alone.any() else None

    @extend_schema_field(NominationWarningSerializer(many=True))
    def get_warnings(self, preview: Preview) -> Any:
        context = {"day": preview.day.timetable.day}
        return NominationWarningSerializer(
            warnings_of(preview.day), many=True, context=context
        ).data

    @extend_schema_field(PreviewedUnitSerializer(many=True))
    def get_units(self, preview: Preview) -> Any:
        return PreviewedUnitSerializer(unit_series(preview.day), many=True).data

    @extend_schema_field(BalanceSeriesSerializer(many=True))
    def get_balances(self, preview: Preview) -> Any:
        return BalanceSeriesSerializer(balance_series(preview.day), many=True).data
