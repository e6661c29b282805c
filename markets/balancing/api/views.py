"""Results, commands and pay."""

from datetime import date
from types import SimpleNamespace

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BooleanField

from markets.balancing.api import serializers
from markets.balancing.api.fields import one_of
from markets.balancing.models import BalancingCommand, SessionResult, UnitResult, UnitStatement
from markets.balancing.queries import results
from markets.balancing.queries.programmes import Programme, programmes_of
from markets.balancing.queries.steps import UnitSteps, steps_of
from markets.balancing.queries.totals import totals_on
from markets.balancing.rules.sessions import ALL_NAMES
from markets.balancing.rules.values import Market
from markets.balancing.services.commands import COMMAND_TABLE, withdraw_command
from markets.common.api.fields import DAY_OR_TODAY, CodeField
from markets.common.api.inputs import Fields
from markets.common.api.views import Endpoint, ListEndpoint, TableEndpoint


class ByUnit(ListEndpoint):
    parameters: Fields = DAY_OR_TODAY
    filters = {"unit": CodeField()}
    ordering: tuple[str, ...] = ("unit_id",)


_OF_SESSION: Fields = {
    **DAY_OR_TODAY,
    "session": one_of(ALL_NAMES, required=False, help_text="The latest by default."),
}


class Programmes(ByUnit):
    serializer_class = serializers.BindingProgrammeSerializer
    parameters = _OF_SESSION

    def rows(self, day: date, session: str = "") -> QuerySet[UnitResult]:
        """Each unit's PMI, PMSD and reserve by hours, and its binding programme by quarters."""
        return results.results_of(self.actor, day, session)

    def complete(self, page: list[UnitResult]) -> list[Programme]:
        return programmes_of(
            self.actor, self.arguments["day"], page, as_then="session" in self.arguments
        )


class Results(ByUnit):
    serializer_class = serializers.BalancingResultSerializer
    parameters = _OF_SESSION

    def rows(self, day: date, session: str = "") -> QuerySet[UnitResult]:
        """Each unit's steps: what was offered, valid, accepted and reserved."""
        return results.results_of(self.actor, day, session)

    def complete(self, page: list[UnitResult]) -> list[UnitSteps]:
        return steps_of(page)


class Corrections(ByUnit):
    serializer_class = serializers.BalancingCorrectionSerializer
    ordering = ("unit", "session", "number")

    def rows(self, day: date) -> list[results.Correction]:
        """What the sub-phases and sessions refused or corrected of the BSP's offers."""
        return results.corrections_of(self.actor, day)


class Commands(ByUnit, TableEndpoint):
    takes = COMMAND_TABLE
    serializer_class = serializers.BalancingCommandSerializer
    ordering = ("pk",)
    table_name = "BalancingCommands"
    write_parameters = {
        "correction": BooleanField(required=False, help_text="Needed for a day that is over.")
    }

    def rows(self, day: date) -> QuerySet[BalancingCommand]:
        """The commands that stand for the BSP's units, each with its text message."""
        return results.commands_seen(self.actor, day)


class WithdrawCommand(Endpoint):
    serializer_class = serializers.CommandWithdrawalSerializer

    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        """For Terna: takes back a command that it sent. One that it had replaced stands again."""
        command = get_object_or_404(results.withdrawable(self.actor), pk=id)
        return self.answer({"notes": withdraw_command(self.actor, command)})


class Statements(ByUnit):
    serializer_class = serializers.BalancingStatementSerializer

    def rows(self, day: date) -> QuerySet[UnitStatement]:
        """Each unit's pay, line by line."""
        return results.statements_of(self.actor, day)


class Sessions(ListEndpoint):
    serializer_class = serializers.BalancingSessionSerializer
    parameters = DAY_OR_TODAY
    ordering = ("pk",)

    def rows(self, day: date) -> QuerySet[SessionResult]:
        """For Terna: each sub-phase and session, with its cost, flows and unmet needs."""
        return results.sessions_of(self.actor, day)


class MsdTotals(ListEndpoint):
    serializer_class = serializers.MsdTotalsSerializer
    parameters = DAY_OR_TODAY
    filters = {"zone": CodeField()}
    ordering = ("zone", "period")

    def rows(self, day: date) -> list[SimpleNamespace]:
        """MSD's volumes and prices by zone, for the hours that are over."""
        return [SimpleNamespace(**row) for row in totals_on(day, Market.MSD)]


class MbTotals(ListEndpoint):
    serializer_class = serializers.MbTotalsSerializer
    parameters = DAY_OR_TODAY
    filters = {"zone": CodeField()}
    ordering = ("zone", "period", "servicetype")

    def rows(self, day: date) -> list[SimpleNamespace]:
        """MB's volumes and prices by zone and service, for the hours that are over."""
        return [SimpleNamespace(**row) for row in totals_on(day, Market.MB)]
