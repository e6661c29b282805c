from datetime import date, timedelta
from http import HTTPStatus

from django.conf import settings
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import ChoiceField

from markets.common import clock
from markets.common.actors import require_staff
from markets.common.api.fields import DAY_OR_TODAY, CodeField, DayField
from markets.common.api.views import Endpoint, ListEndpoint
from markets.common.calendar import flow_day
from markets.timetable.api import serializers
from markets.timetable.models import Rulebook, Run
from markets.timetable.progress import catch_up_progress
from markets.timetable.queries import market_day, runs_of
from markets.timetable.rules.gates import Gate
from markets.timetable.services.dispatch import run_due
from markets.timetable.services.moves import make_move, preview_move, require_whole
from markets.timetable.services.runs import rerun
from markets.timetable.services.sandbox import advance_clock

# After this the ticks take over, and the caller is told that the clock is still catching up.
CATCH_UP_FOR = timedelta(seconds=5)


class Rulebooks(ListEndpoint):
    serializer_class = serializers.RulebookSerializer
    ordering = ("first_day",)

    def rows(self) -> QuerySet[Rulebook]:
        """Each rulebook holds from its first day until the next one's."""
        return Rulebook.objects.current()


class Gates(ListEndpoint):
    outlives_archive = True
    serializer_class = serializers.GateSerializer
    parameters = DAY_OR_TODAY
    filters = {"kind": ChoiceField(serializers.GATE_KINDS)}
    ordering = ("at", "name")

    def rows(self, day: date) -> list[Gate]:
        """The gates of a flow day, soonest first."""
        return list(market_day(day).gates.values())


class GateMoves(Endpoint):
    serializer_class = serializers.GateMoveSerializer

    @extend_schema(
        request=serializers.NewGateMoveSerializer, responses={201: serializers.GateMoveSerializer}
    )
    def post(self, request: Request) -> Response:
        """Moves a gate that is still to come, or undoes its move. For staff."""
        require_staff(self.actor)
        given = self.body(serializers.NewGateMoveSerializer)
        move = make_move(self.actor, name=given.pop("gate"), to=given.pop("at"), **given)
        return self.answer(move, HTTPStatus.CREATED)


class GateMovePreviews(Endpoint):
    serializer_class = serializers.GateMoveSerializer
    replays = False

    @extend_schema(request=serializers.ProposedGateMoveSerializer)
    def post(self, request: Request) -> Response:
        """The gates that a move would have to take along. It changes nothing. For staff."""
        require_staff(self.actor)
        given = self.body(serializers.ProposedGateMoveSerializer)
        move = preview_move(self.actor, given["day"], given["gate"], given["at"])
        require_whole(move, take_along=True)
        return self.answer(move)


class Runs(ListEndpoint):
    serializer_class = serializers.RunSerializer
    filters = {"day": DayField(), "job": CodeField(), "state": ChoiceField(Run.State.values)}
    ordering = ("due_at", "pk")

    def rows(self) -> QuerySet[Run]:
        """The jobs at each gate, and how they went. For staff."""
        return runs_of(self.actor)


class Rerun(Endpoint):
    serializer_class = serializers.RunSerializer

    def post(self, request: Request, id: int) -> Response:
        """Lets a failed run start again. For staff."""
        run = get_object_or_404(runs_of(self.actor), pk=id)
        rerun(self.actor, run)
        run.refresh_from_db()
        return self.answer(run)


class Clock(Endpoint):
    serializer_class = serializers.ClockSerializer

    def get(self, request: Request) -> Response:
        """Market time, against which gates close."""
        now = clock.now()
        return self.answer(
            {
                "now": now,
                "today": flow_day(now),
                "is_sandbox": settings.CONGRUA_SANDBOX,
                "is_catching_up": clock.is_catching_up(),
                "backlog": catch_up_progress(),
            }
        )

    @extend_schema(request=serializers.ClockMoveSerializer)
    def post(self, request: Request) -> Response:
        """Moves a sandbox's clock forward, and runs the gates that it crosses. For staff."""
        advance_clock(self.actor, **self.body(serializers.ClockMoveSerializer))
        run_due(for_at_most=CATCH_UP_FOR)
        return self.get(request)
