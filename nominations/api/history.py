"""Who changed what: a unit's history, notes on findings, and the handover."""

from datetime import date, datetime
from http import HTTPStatus
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from markets.common import clock
from markets.common.actors import require_trader
from markets.common.api.fields import (
    DAY_OR_TODAY,
    AskedCode,
    AskedDay,
    DayField,
    DecimalField,
    InstantField,
    MegawattField,
    RegisteredField,
)
from markets.common.api.inputs import Fields
from markets.common.api.serializers import Renaming, UsernameField, ViaField
from markets.common.api.views import Endpoint, ListEndpoint
from markets.common.models import Submission
from markets.registry.models import Operator, Unit
from nominations.api.findings import (
    AnnotatedFindingSerializer,
    EnergyField,
    FindingNoteSerializer,
    FindingSerializer,
)
from nominations.models import FindingNote
from nominations.queries.handover import Handover, Sent, handover_of
from nominations.queries.history import CellEdit, cell_edits, unit_history, unit_seen_by
from nominations.queries.notes import notes_of
from nominations.services.notes import add_note

MOST_MWH = 10**9
SINCE: Fields = {
    "changed_from": InstantField(
        required=False, help_text="12 hours ago by default; 7 days at most."
    ),
    "operator": RegisteredField(Operator, required=False, help_text="For staff: whose desk."),
}


class AuthorSerializer(serializers.Serializer):
    operator = serializers.CharField()
    username = UsernameField(allow_null=True, help_text="Null for another operator's.")
    via = ViaField(allow_null=True)
    door = serializers.CharField(allow_null=True)
    submission = serializers.IntegerField(source="submission.pk", allow_null=True)


class CellEditSerializer(serializers.Serializer):
    day = AskedDay()
    unit = AskedCode()
    period = serializers.IntegerField()
    at = InstantField()
    action = serializers.CharField(help_text="set, revoked, or lapsed with its sender's title.")
    before_mw = MegawattField(source="before_kw", allow_null=True)
    after_mw = MegawattField(source="after_kw", allow_null=True)
    by = AuthorSerializer(source="author", allow_null=True)


class UnitHistory(ListEndpoint):
    serializer_class = CellEditSerializer
    parameters = {**DAY_OR_TODAY, "unit": RegisteredField(Unit)}
    filters = {"period": serializers.IntegerField()}
    ordering = ("period", "number")

    def rows(self, day: date, unit: str) -> list[CellEdit]:
        """Each change of a unit's nominations, by period and then the earliest first."""
        seen = unit_seen_by(self.actor, day, unit)
        return cell_edits(unit_history(self.actor, day, seen)) if seen else []


class NewFindingNoteSerializer(serializers.Serializer):
    day = DayField()
    finding = serializers.CharField(help_text="Its `key`.")
    text = serializers.CharField(required=False, allow_blank=True)
    is_known = serializers.BooleanField(
        required=False, help_text="True marks it as known until it grows; false removes the mark."
    )
    is_open = serializers.BooleanField(default=True, help_text="As the finding has it.")
    energy_mwh = DecimalField(
        3, 0, MOST_MWH, required=False, help_text="As you read it. A larger one isn't marked."
    )


class FindingNotes(ListEndpoint):
    serializer_class = FindingNoteSerializer
    filters = {
        "day": DayField(),
        "finding": serializers.CharField(),
        "written_from": InstantField(source="written_at__gte"),
    }

    def rows(self) -> QuerySet[FindingNote]:
        """Your operator's notes on findings, newest first. No other operator reads them."""
        return notes_of(self.actor)

    @extend_schema(request=NewFindingNoteSerializer, responses={201: FindingNoteSerializer})
    def post(self, request: Request) -> Response:
        """Adds a note to a finding, marks it as known, or both."""
        require_trader(self.actor)
        note = self.body(NewFindingNoteSerializer)
        marks = {None: "", True: FindingNote.Mark.KNOWN, False: FindingNote.Mark.NOT_KNOWN}
        mark = marks[note.pop("is_known", None)]
        return self.answer(add_note(self.actor, mark=mark, **note), HTTPStatus.CREATED)


class UnitCutSerializer(serializers.Serializer):
    day = DayField()
    unit = serializers.CharField()
    periods = serializers.ListField(child=serializers.IntegerField())
    energy_mwh = EnergyField()


class HandoverSerializer(Renaming):
    renamed = {"since": "changed_from"}

    since = InstantField()
    changed_by_checks = FindingSerializer(many=True)
    cut_to_position = UnitCutSerializer(
        many=True, help_text="Your units that were cut for an excess that only their BRP sees."
    )
    notes = FindingNoteSerializer(many=True)
    open = AnnotatedFindingSerializer(source="still_open", many=True)


class HandoverSummary(Endpoint):
    serializer_class = HandoverSerializer
    parameters = SINCE
    renamed = {"since": "changed_from"}

    def get(self, request: Request) -> Response:
        """What the final checks changed since an instant, the notes, and what is still open."""
        since, operator = self.arguments.get("changed_from"), self.arguments.get("operator", "")
        return self.answer(handover_of(self.actor, clock.now(), since, operator))


class NominationShiftSerializer(serializers.Serializer):
    day = DayField()
    unit = serializers.CharField()
    periods = serializers.ListField(child=serializers.IntegerField())
    before_mwh = EnergyField(allow_null=True, help_text="Net, of those periods. Null for none.")
    after_mwh = EnergyField(allow_null=True)


class HandoverSendingSerializer(serializers.Serializer):
    at = InstantField()
    kind = serializers.CharField()
    by = AuthorSerializer(source="author")
    units = NominationShiftSerializer(
        source="shifts", many=True, allow_null=True, help_text="For nominations that were stored."
    )


class HandoverSent(ListEndpoint):
    serializer_class = HandoverSendingSerializer
    parameters = SINCE
    renamed = HandoverSummary.renamed
    ordering = ("-received_at", "-pk")
    handover: Handover

    def rows(
        self,
        since: datetime | None = None,
        operator: str = "",
        changed_from: datetime | None = None,
    ) -> QuerySet[Submission]:
        """What your operator sent since an instant, and what others nominated on its units."""
        self.handover = handover_of(self.actor, clock.now(), changed_from or since, operator)
        return self.handover.submissions

    def complete(self, page: list[Any]) -> list[Sent]:
        return self.handover.described(page)
