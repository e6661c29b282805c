from collections.abc import Sequence
from datetime import date
from http import HTTPStatus

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BooleanField, ChoiceField, IntegerField, Serializer

from markets.common.api.documents import MAX_PERIODS
from markets.common.api.fields import DAY_OR_TODAY, CodeField, DayField, RegisteredField
from markets.common.api.inputs import Fields, Several
from markets.common.api.problems import problem
from markets.common.api.serializers import AcknowledgementSerializer
from markets.common.api.views import Endpoint, ListEndpoint, TableEndpoint
from markets.common.models import Submission
from markets.registry.models import Operator
from nominations.api import serializers
from nominations.models import CongruityCheck
from nominations.queries.outcome import DayOutcome
from nominations.queries.results import checks_of, stored_outcome
from nominations.queries.series import BalanceSeries, UnitSeries, balance_series, unit_series
from nominations.queries.standing import Standing, standing_nominations
from nominations.queries.warnings import Alert, Cause, warnings_of
from nominations.services.preview import preview_nominations
from nominations.services.revoke import revoke_nominations
from nominations.services.submit import NOMINATION_TABLE
from nominations.services.validity import NOMINATIONS

DAY_AND_BRP: Fields = {
    **DAY_OR_TODAY,
    "brp": RegisteredField(Operator, required=False, help_text="Only this BRP's."),
}
PLACE = {"zone": CodeField(), "unit": CodeField()}
BY_PLACE = ("brp", "zone", "unit")


class Nominations(ListEndpoint, TableEndpoint):
    takes = NOMINATION_TABLE
    serializer_class = serializers.NominationSerializer
    parameters = DAY_AND_BRP
    filters = PLACE
    ordering = BY_PLACE
    table_name = "Nominations"

    def rows(self, day: date, brp: str = "") -> list[Standing]:
        """What stands registered, as it was sent. A period without a nomination is null."""
        return standing_nominations(self.actor, day, brp)


class Revocations(Endpoint):
    serializer_class = AcknowledgementSerializer

    @extend_schema(
        request=serializers.RevocationSerializer, responses={201: AcknowledgementSerializer}
    )
    def post(self, request: Request) -> Response:
        """Withdraws the nominations of these units. That is not the same as nominating 0."""
        sent = revoke_nominations(self.actor, **self.body(serializers.RevocationSerializer))
        if sent.status == Submission.Status.REJECT:
            return problem(HTTPStatus.UNPROCESSABLE_ENTITY, sent.faults, sent.fault_count, sent.pk)
        return self.answer(sent, HTTPStatus.CREATED)


class Previews(TableEndpoint):
    serializer_class = serializers.NominationPreviewSerializer
    parameters = DAY_AND_BRP
    write_parameters = {"day": DayField(help_text="The flow day.")}
    layout = NOMINATIONS
    table_name = "Nominations"
    replays = False

    def get(self, request: Request) -> Response:
        """What the check would do now to the open periods."""
        return self.answer(preview_nominations(self.actor, **self.arguments))

    @extend_schema(description="What the check would do if this were sent. Nothing is stored.")
    def post(self, request: Request, **url: object) -> Response:
        return self.answer(preview_nominations(self.actor, self.arguments["day"], self.document()))


class Warnings(ListEndpoint):
    serializer_class = serializers.NominationWarningSerializer
    parameters = DAY_AND_BRP
    filters = {**PLACE, "cause": ChoiceField(Cause.values)}
    ordering = (*BY_PLACE, "cause")

    def rows(self, day: date, brp: str = "") -> list[Alert]:
        """What will be cut, stretched or left to balance if nothing changes.

        Where the caller is not the BRP, these use the margins alone.
        """
        return warnings_of(preview_nominations(self.actor, day, brp=brp).day)


class Checks(ListEndpoint):
    serializer_class = serializers.CongruityCheckSerializer
    parameters = DAY_OR_TODAY
    filters = {"is_final": BooleanField()}
    ordering = ("at", "pk")

    def rows(self, day: date) -> QuerySet[CongruityCheck]:
        """The checks that have run for a flow day, the earliest first."""
        return checks_of(day)


class ResultsEndpoint(ListEndpoint):
    parameters = {
        **DAY_AND_BRP,
        "check": IntegerField(
            required=False,
            help_text="The id of one of the day's checks. By default each period has its final "
            "check, or else its latest preliminary one.",
        ),
        "period": Several(
            IntegerField(
                required=False,
                min_value=1,
                max_value=MAX_PERIODS,
                help_text="Only these periods count. The arrays keep their length, with nulls.",
            )
        ),
    }
    of_one_day = ("check",)
    ordering = BY_PLACE

    def outcome(
        self, day: date, brp: str, check: int | None, periods: Sequence[int] = ()
    ) -> DayOutcome:
        chosen = None if check is None else get_object_or_404(checks_of(day), pk=check)
        outcome = stored_outcome(self.actor, day, brp, chosen)
        return outcome.in_periods(periods) if periods else outcome


class RectifiedNominations(ResultsEndpoint):
    serializer_class: type[Serializer] = serializers.RectifiedNominationSerializer
    parameters = {
        **ResultsEndpoint.parameters,
        "explain": BooleanField(default=True, help_text="False leaves `changes` out."),
    }
    filters = {**PLACE, "changed": BooleanField(source="is_changed")}

    def rows(
        self,
        day: date,
        explain: bool,
        brp: str = "",
        check: int | None = None,
        period: Sequence[int] = (),
    ) -> list[UnitSeries]:
        """Each unit's values after the check, with the steps of every change."""
        if not explain:
            self.serializer_class = serializers.UnitSeriesSerializer
        return unit_series(self.outcome(day, brp, check, period))


class BalanceNominations(ResultsEndpoint):
    serializer_class = serializers.BalanceNominationSerializer
    filters = PLACE

    def rows(
        self, day: date, brp: str = "", check: int | None = None, period: Sequence[int] = ()
    ) -> list[BalanceSeries]:
        """What a BRP has traded and its units don't deliver. Only the BRP sees it."""
        return balance_series(self.outcome(day, brp, check, period))
