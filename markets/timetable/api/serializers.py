from typing import Any

import msgspec
from rest_framework import serializers

from markets.common.api.fields import DayField, InstantField
from markets.timetable.models import Rulebook, Run
from markets.timetable.rules.gates import Gate, GateKind

GATE_KINDS = [kind.value for kind in GateKind]


class RulebookSerializer(serializers.ModelSerializer):
    parameters = serializers.SerializerMethodField()

    class Meta:
        model = Rulebook
        fields = read_only_fields = ("name", "first_day", "base", "parameters")

    def get_parameters(self, rulebook: Rulebook) -> dict[str, Any]:
        return msgspec.to_builtins(rulebook.rules)


class GateSerializer(serializers.Serializer):
    day = DayField()
    name = serializers.CharField()
    kind = serializers.ChoiceField(GATE_KINDS)
    opens_at = InstantField(allow_null=True)
    at = InstantField(help_text="What is received at or after this instant is late.")
    moved_from = InstantField(allow_null=True, help_text="The rulebook's instant, if it was moved.")
    moved_because = serializers.CharField(allow_blank=True)
    period = serializers.IntegerField(allow_null=True)
    first_quarter = serializers.SerializerMethodField()
    last_quarter = serializers.SerializerMethodField()

    def get_first_quarter(self, gate: Gate) -> int:
        return gate.quarters[0]

    def get_last_quarter(self, gate: Gate) -> int:
        return gate.quarters[-1]


class ProposedGateMoveSerializer(serializers.Serializer):
    day = DayField()
    gate = serializers.CharField(max_length=32, help_text="Its `name`.")
    at = InstantField(allow_null=True, help_text="Null gives it its rulebook's instant again.")


class NewGateMoveSerializer(ProposedGateMoveSerializer):
    reason = serializers.CharField(max_length=200, help_text="Every operator is told.")
    take_along = serializers.BooleanField(
        default=False, help_text="Also moves the gates in its way. Otherwise they refuse the move."
    )


class MovedGateSerializer(serializers.Serializer):
    day = DayField(source="gate.day")
    gate = serializers.CharField(source="gate.name")
    previous_at = InstantField(source="gate.at")
    at = InstantField(source="to")


class GateMoveSerializer(serializers.Serializer):
    moved = MovedGateSerializer(source="shift")
    along = MovedGateSerializer(many=True, help_text="The gates in its way, and where they go.")


class RunSerializer(serializers.ModelSerializer):
    class Meta:
        model = Run
        fields = read_only_fields = (
            "id",
            "job",
            "day",
            "gate",
            "due_at",
            "state",
            "failures",
            "started_at",
            "finished_at",
            "summary",
            "error",
        )


class BacklogSerializer(serializers.Serializer):
    run_count = serializers.IntegerField()
    left_count = serializers.IntegerField()
    oldest_due_at = InstantField()


class ClockSerializer(serializers.Serializer):
    now = InstantField()
    today = DayField()
    is_sandbox = serializers.BooleanField()
    is_catching_up = serializers.BooleanField(
        help_text="The gates that a move crossed are still running, and submissions must wait."
    )
    backlog = BacklogSerializer(
        allow_null=True, help_text="The runs of missed gates, until all of them are done."
    )


class ClockMoveSerializer(serializers.Serializer):
    to = InstantField(required=False, help_text="The next gate by default.")
