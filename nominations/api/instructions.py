"""Standing instructions, and what they did."""

from http import HTTPStatus

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from markets.common.actors import require_manager
from markets.common.api.fields import CodeField, DayField, InstantField, MegawattField
from markets.common.api.views import Endpoint, ListEndpoint
from nominations.models import InstructionReport, StandingInstruction
from nominations.queries.instructions import instructions_of, reports_of
from nominations.services.instructions import MOST_MINUTES, end_instruction, set_instruction


class NewStandingInstructionSerializer(serializers.Serializer):
    zone = CodeField()
    action = serializers.ChoiceField(StandingInstruction.Action.values)
    minutes_before = serializers.IntegerField(min_value=1, max_value=MOST_MINUTES)
    above_mw = MegawattField(
        source="above_kw",
        required=False,
        help_text="It acts if a finding is larger than this in the gate's period. 0 by default.",
    )
    limit_mw = MegawattField(
        source="limit_kw",
        required=False,
        allow_null=True,
        help_text="For `send`: how far it may move a unit's nomination.",
    )


class StandingInstructionSerializer(NewStandingInstructionSerializer):
    id = serializers.IntegerField()
    operator = serializers.CharField(source="operator_id")
    zone = CodeField(source="zone_id")
    set_by = serializers.CharField(source="set_by.username")
    set_at = InstantField()
    ended_at = InstantField(allow_null=True)


class InstructionReportSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    instruction = serializers.IntegerField(source="instruction_id")
    at = InstantField()
    day = DayField()
    periods = serializers.ListField(child=serializers.IntegerField())
    outcome = serializers.ChoiceField(InstructionReport.Outcome.values)
    found_mw = MegawattField(source="found_kw", allow_null=True, help_text="The largest finding.")
    left_mw = MegawattField(source="left_kw", allow_null=True, help_text="The same, afterwards.")
    submission = serializers.IntegerField(source="submission_id", allow_null=True)


class Instructions(ListEndpoint):
    serializer_class = StandingInstructionSerializer
    filters = {"zone": CodeField()}

    def rows(self) -> QuerySet[StandingInstruction]:
        """The operator's standing instructions, newest first, with those that have ended."""
        return instructions_of(self.actor)

    @extend_schema(request=NewStandingInstructionSerializer, responses={201: serializer_class})
    def post(self, request: Request) -> Response:
        """For managers. Before each gate it warns, or sends the proposal for that period."""
        require_manager(self.actor)
        terms = self.body(NewStandingInstructionSerializer)
        return self.answer(set_instruction(self.actor, **terms), HTTPStatus.CREATED)


class EndInstruction(Endpoint):
    serializer_class = StandingInstructionSerializer

    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        """For managers. What it has sent stands."""
        instruction = get_object_or_404(instructions_of(self.actor), pk=id)
        end_instruction(self.actor, instruction)
        return self.answer(instruction)


class Reports(ListEndpoint):
    serializer_class = InstructionReportSerializer
    filters = {"day": DayField()}

    def rows(self) -> QuerySet[InstructionReport]:
        """The gates at which an instruction warned, sent or was skipped, newest first."""
        return reports_of(self.actor)
