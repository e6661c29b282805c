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
    period = serializers.IntegerField(allow_null=True)
    first_quarter = serializers.SerializerMethodField()
    last_quarter = serializers.SerializerMethodField()

    def get_first_quarter(self, gate: Gate) -> int:
        return gate.quarters[0]

    def get_last_quarter(self, gate: Gate) -> int:
        return gate.quarters[-1]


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
