"""From cause to cure: a flow day's findings, and the nominations that end them."""

from datetime import date
from functools import cached_property
from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from markets.common import clock
from markets.common.actors import require_trader
from markets.common.api.fields import (
    DAY_OR_TODAY,
    DECIMAL,
    CodeField,
    DayField,
    EurosField,
    InstantField,
    MegawattField,
)
from markets.common.api.serializers import UsernameField, ViaField
from markets.common.api.views import Endpoint, ListEndpoint
from markets.common.intake.arrival import as_seen
from markets.timetable.queries import market_day
from markets.timetable.rules.gates import GateKind
from nominations.api.views import DAY_AND_BRP
from nominations.queries.findings import Finding, closed_findings, open_findings
from nominations.queries.notes import Annotated, annotated
from nominations.queries.proposal import OBSTACLES, proposal_for
from nominations.rules.findings import Kind, Why

MOST_CODES = 10_000


@extend_schema_field(DECIMAL)
class EnergyField(serializers.Field):
    def to_representation(self, energy_mwh: Any) -> str:
        return f"{energy_mwh:f}"


class FindingCauseSerializer(serializers.Serializer):
    unit = serializers.CharField(source="unit.code")
    energy_mwh = EnergyField(help_text="By how much it passes or misses its own sale.")
    reason = serializers.ChoiceField([why.value for why in Why], source="why")


class FindingSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="The same for as long as the day has this problem.")
    day = DayField()
    kind = serializers.ChoiceField([kind.value for kind in Kind])
    is_open = serializers.BooleanField()
    brp = serializers.CharField()
    zone = serializers.CharField()
    unit = serializers.CharField(
        help_text="For an excess or a shortfall, the group's balance unit."
    )
    periods = serializers.ListField(child=serializers.IntegerField())
    gate_at = InstantField(help_text="Of its first period.")
    energy_mwh = EnergyField()
    largest_mw = MegawattField(source="largest_kw")
    value_eur = EurosField(allow_null=True, help_text="Of its energy at MGP's prices. Not a loss.")
    changed_unit_count = serializers.IntegerField(source="problem.changed_count")
    mended_by = serializers.ListField(child=serializers.CharField(), help_text="Operators.")
    causes = FindingCauseSerializer(many=True)


class FindingNoteSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    day = DayField()
    finding = serializers.CharField(help_text="Its `key`.")
    written_at = InstantField()
    operator = serializers.CharField(source="operator_id")
    username = UsernameField()
    via = ViaField()
    door = serializers.CharField()
    text = serializers.CharField()
    mark = serializers.CharField(help_text="known, not-known, or empty for a plain note.")


class AnnotatedFindingSerializer(FindingSerializer):
    is_known = serializers.BooleanField(help_text="Marked as known, and not grown since.")
    notes = FindingNoteSerializer(many=True)

    def to_representation(self, instance: Annotated) -> dict[str, Any]:
        notes = FindingNoteSerializer(instance.notes, many=True).data
        return {
            **self._plain.to_representation(instance.finding),
            "is_known": instance.is_known,
            "notes": notes,
        }

    @cached_property
    def _plain(self) -> FindingSerializer:
        return FindingSerializer()


class Findings(ListEndpoint):
    serializer_class = AnnotatedFindingSerializer
    parameters = {
        **DAY_AND_BRP,
        "is_open": serializers.BooleanField(
            required=False,
            help_text="False gives what the checks did to the closed periods. That is the default "
            "once the day's last gate has closed.",
        ),
    }
    filters = {"zone": CodeField(), "kind": serializers.ChoiceField([kind.value for kind in Kind])}
    ordering = ("gate_at", "key")

    def rows(self, day: date, brp: str = "", is_open: bool | None = None) -> list[Finding]:
        """What the checks will cut, stretch or leave to balance, by its causes and its first gate.

        Where the caller is not the BRP, it gets only the margins and stretches of its own units.
        """
        now = clock.now()
        if is_open is None:
            is_open = any(now < gate.at for gate in market_day(day).of_kind(GateKind.NOMINATIONS))
        return (open_findings if is_open else closed_findings)(self.actor, day, now, brp)

    def complete(self, page: list[Finding]) -> list[Annotated]:
        return annotated(self.actor, page)


def _codes(help_text: str) -> serializers.ListField:
    return serializers.ListField(
        child=CodeField(), required=False, max_length=MOST_CODES, help_text=help_text
    )


class ProposalRequestSerializer(serializers.Serializer):
    zones = _codes("Only these; all by default.")
    keep = _codes("Units that must not change.")
    flexible = _codes("Units that may go past their own sale, up to their limits.")


class ProposedRowSerializer(serializers.Serializer):
    day = DayField()
    unit = serializers.CharField()
    period = serializers.IntegerField()
    nomination_mw = MegawattField()


@extend_schema_field(ProposedRowSerializer(many=True))
class ProposedRowsField(serializers.Field):
    def to_representation(self, rows: Any) -> Any:
        return rows


class LeftSerializer(serializers.Serializer):
    finding = FindingSerializer()
    obstacle = serializers.ChoiceField(list(OBSTACLES))
    text = serializers.CharField(source="words")


class NominationProposalSerializer(serializers.Serializer):
    rows = ProposedRowsField(
        source="proposal.rows", help_text="`nominations/` takes them unchanged."
    )
    seen = InstantField(help_text="Send it along, so as to overwrite no colleague's change.")
    moved_mwh = EnergyField(source="proposal.moved_mwh")
    left = LeftSerializer(source="proposal.left", many=True)


class Proposals(Endpoint):
    serializer_class = NominationProposalSerializer
    write_parameters = DAY_OR_TODAY
    replays = False

    @extend_schema(request=ProposalRequestSerializer)
    def post(self, request: Request) -> Response:
        """The nominations that the check would leave alone, moving the fewest MW."""
        require_trader(self.actor)
        seen, choices = as_seen(self.actor), self.body(ProposalRequestSerializer)
        proposal = proposal_for(self.actor, self.arguments["day"], clock.now(), **choices)
        return self.answer({"proposal": proposal, "seen": seen})
