"""The answers that all markets share: faults, problems and acknowledgements."""

from collections.abc import Mapping
from copy import deepcopy
from typing import ClassVar

from django.utils.translation import gettext
from rest_framework import serializers

from markets.common.actors import names_in
from markets.common.faults import Fault
from markets.common.models import Submission


class Renaming(serializers.Serializer):
    """Answers under the API's present names, and under the deprecated ones too.

    `renamed` leads from each old name to its new one. A new name that has no field of its own
    repeats the old one's value.
    """

    renamed: ClassVar[Mapping[str, str]] = {}

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        for old, new in self.renamed.items():
            if new not in fields:
                fields[new] = deepcopy(fields[old])
                fields[new].source = fields[old].source or old
        return fields


class FaultSerializer(serializers.Serializer):
    code = serializers.CharField(help_text="Stable, and the same through every door.")
    message = serializers.SerializerMethodField()
    field = serializers.CharField(source="column", allow_null=True)
    row = serializers.IntegerField(allow_null=True)

    def get_message(self, fault: Fault) -> str:
        return fault.cause(gettext)


class ProblemSerializer(serializers.Serializer):
    """RFC 9457 problem details. `code`, `field` and `row` are those of the first fault."""

    type = serializers.CharField()
    title = serializers.CharField()
    status = serializers.IntegerField()
    detail = serializers.CharField()
    code = serializers.CharField()
    field = serializers.CharField(allow_null=True)
    row = serializers.IntegerField(allow_null=True)
    fault_count = serializers.IntegerField()
    faults = FaultSerializer(many=True, help_text="The first 100.")
    acknowledgement = serializers.IntegerField(
        allow_null=True, help_text="The id of the submission, where a table was rejected."
    )


class UsernameField(serializers.CharField):
    """The user in a stored `Actor.signature`."""

    def to_representation(self, value: str) -> str:
        return names_in(value)[0]


class ViaField(serializers.CharField):
    """The second name in a stored `Actor.signature`."""

    def __init__(self, *, allow_null: bool = False) -> None:
        hint = "Who else held the token or password that was used. Empty if nobody."
        super().__init__(source="username", read_only=True, allow_null=allow_null, help_text=hint)

    def to_representation(self, value: str) -> str:
        return names_in(value)[1]


class DaySpanSerializer(Renaming):
    renamed = {"first": "first_day", "last": "last_day"}

    first = serializers.DateField()
    last = serializers.DateField()


class AcknowledgementSerializer(serializers.ModelSerializer):
    username = UsernameField(read_only=True)
    via = ViaField()
    flow_days = DaySpanSerializer(source="day_spans", many=True, read_only=True)
    subject = serializers.CharField(
        read_only=True, help_text="What `subjects` are, such as `unit`."
    )
    subjects = serializers.ListField(
        child=serializers.CharField(), read_only=True, help_text="The first 500 of `subject_count`."
    )
    has_document = serializers.BooleanField(read_only=True)
    faults = FaultSerializer(many=True, help_text="The first 100.")
    notes = FaultSerializer(
        many=True, help_text="How the table was read, and what may be unexpected."
    )

    class Meta:
        model = Submission
        fields = read_only_fields = (
            "id",
            "kind",
            "status",
            "operator",
            "username",
            "via",
            "door",
            "file_name",
            "received_at",
            "stored_count",
            "skipped_count",
            "fault_count",
            "faults",
            "notes",
            "revoked_count",
            "unchanged_count",
            "flow_days",
            "subject",
            "subjects",
            "subject_count",
            "has_document",
        )
