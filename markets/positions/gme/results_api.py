"""GME's results API, for the clients that were written for it."""

from base64 import b64encode
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from http import HTTPStatus
from typing import Any
from uuid import uuid4

from django.conf import settings
from django.contrib.auth import authenticate, user_logged_in
from django.urls import re_path
from django.utils import timezone
from django.utils.translation import gettext
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from markets.common.api.fields import DayField
from markets.common.api.inputs import as_object, read_body
from markets.common.api.public import PublicEndpoint
from markets.common.api.views import Endpoint
from markets.common.calendar import ROME
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables.containers import pack
from markets.positions.gme.formats.datasets import DATASETS, GRANULARITIES, SESSIONS
from markets.positions.gme.formats.writing import as_json
from markets.positions.gme.queries import published_days
from markets.positions.gme.services.passes import issue_pass, user_of_pass
from markets.positions.gme.services.usage import HOUR, MINUTE, count_request, usage_of, window_start
from markets.registry.api.authentication import BearerAuthentication
from markets.registry.models import User
from markets.registry.queries.tokens import user_of_token
from markets.registry.services.authenticators import needs_second_factor

BY_DATA_NAME = {dataset.data_name: dataset for dataset in DATASETS.values()}
# Clients divide by a limit, so one that doesn't exist is the largest that each of them can read.
UNLIMITED = 2**31 - 1


class Credentials(serializers.Serializer):
    Login = serializers.CharField(max_length=150)
    Password = serializers.CharField(max_length=4096, trim_whitespace=False)


class Options(serializers.Serializer):
    GranularityType = serializers.ChoiceField(list(GRANULARITIES), required=False)


class DataRequest(serializers.Serializer):
    Platform = serializers.ChoiceField(["PublicMarketResults"])
    Segment = serializers.ChoiceField(SESSIONS)
    DataName = serializers.CharField(max_length=100)
    IntervalStart = DayField()
    IntervalEnd = DayField()
    Attributes = serializers.DictField(allow_null=True, default=None)


def in_any_case(data: object, serializer_class: type[serializers.Serializer]) -> dict[str, Any]:
    """Clients spell the names as `DataName`, `dataName` or `dataname`."""
    names = {name.lower(): name for name in serializer_class().get_fields()}
    given = {names.get(name.lower(), name): value for name, value in as_object(data).items()}
    return read_body(given, serializer_class)


def _reason(refusal: Refused) -> str:
    return " ".join(fault.describe(gettext) for fault in refusal.faults)


class Auth(PublicEndpoint):
    replays = False

    def post(self, request: Request) -> Response:
        try:
            given = in_any_case(request.data, Credentials)
        except Refused as refusal:
            return _declined(_reason(refusal), HTTPStatus.BAD_REQUEST)
        name, secret = given["Login"], given["Password"]
        if (owner := user_of_token(secret)) and owner.username == name:
            return _admitted(secret)
        plain: Any = request._request
        user: Any = authenticate(plain, username=name, password=secret)
        if getattr(plain, "axes_locked_out", False):
            # Left set, it would have the middleware answer with the portal's page.
            plain.axes_locked_out = False
            reason = gettext("Too many failed attempts. Try again later.")
            return _declined(reason, HTTPStatus.TOO_MANY_REQUESTS)
        if user is None or needs_second_factor(user):
            return _declined(
                gettext(
                    "The login or the password is wrong. "
                    "An account with a second factor gives its API token as the password."
                )
            )
        # The lockout forgets the earlier failures, as it does in the portal.
        user_logged_in.send(User, request=plain, user=user)
        return _admitted(issue_pass(user))


def _admitted(token: str) -> Response:
    answer = {"success": True, "token": token, "reason": None}
    return Response(answer, headers={"Cache-Control": "no-store"})


def _declined(reason: str, status: int = HTTPStatus.OK) -> Response:
    return Response({"success": False, "token": None, "reason": reason}, status)


class PassAuthentication(BearerAuthentication):
    def user_of(self, secret: str) -> User | None:
        return user_of_pass(secret.strip()) or super().user_of(secret)


class RequestData(Endpoint):
    authentication_classes = (PassAuthentication,)
    schema = None
    replays = False

    def post(self, request: Request) -> Response:
        answer: dict[str, str | None] = {"requestId": str(uuid4()), "formatType": ".json.zip"}
        body = request.data
        try:
            content = pack([("data.json", _data(in_any_case(body, DataRequest)))])
        except Refused as refusal:
            count_request(self.actor.operator, timezone.now())
            return Response(answer | {"resultRequest": _reason(refusal), "contentResponse": None})
        count_request(self.actor.operator, timezone.now(), len(content))
        return Response(
            answer | {"resultRequest": None, "contentResponse": b64encode(content).decode()}
        )


def _data(asked: Mapping[str, Any]) -> bytes:
    dataset, segment = BY_DATA_NAME.get(asked["DataName"]), asked["Segment"]
    if dataset is None:
        message = gettext_noop("It must be one of %(codes)s.")
        served = {"codes": ", ".join(BY_DATA_NAME)}
        raise Refused(Fault("unknown_code", message, served, column="DataName"))
    if segment not in dataset.sessions:
        message = gettext_noop("%(name)s is published for %(sessions)s.")
        facts = {"name": dataset.data_name, "sessions": ", ".join(dataset.sessions)}
        raise Refused(Fault("unknown_code", message, facts, column="Segment"))
    granularity = in_any_case(asked["Attributes"] or {}, Options).get("GranularityType")
    days = published_days(dataset, segment, asked["IntervalStart"], asked["IntervalEnd"])
    if granularity:
        days = [replace(day, minutes=GRANULARITIES[granularity]) for day in days]
    return as_json(dataset, days)


class GetMyQuotas(Endpoint):
    """Clients pace themselves by it. The only limit here is the API's own, by the second."""

    authentication_classes = (PassAuthentication,)
    schema = None

    def get(self, request: Request) -> Response:
        operator, now = self.actor.operator, timezone.now()
        count_request(operator, now)
        minute, hour = (usage_of(operator, now, window) for window in (MINUTE, HOUR))
        per_second = settings.CONGRUA_API_REQUESTS_PER_SECOND
        limits = {
            "maxConcurrentConnections": UNLIMITED,
            "maxConnectionsPerMinute": min(per_second * MINUTE.seconds, UNLIMITED),
            "maxConnectionsPerHour": min(per_second * HOUR.seconds, UNLIMITED),
            "maxDataPerMinute": UNLIMITED,
            "maxDataPerHour": UNLIMITED,
        }
        usage = {
            "activeConnections": None,
            "connectionsPerMinute": minute.requests,
            "connectionsPerHour": hour.requests,
            "dataPerMinute": minute.data_bytes,
            "dataPerHour": hour.data_bytes,
            "lastModifiedTime": _in_italy(now),
            "lastModifiedHour": _in_italy(window_start(now, HOUR)),
        }
        return Response({**usage, "limits": limits})


def _in_italy(instant: datetime) -> str:
    """GME gives Italian time without its offset."""
    return f"{instant.astimezone(ROME):%Y-%m-%dT%H:%M:%S}"


app_name = "gme_api"

urlpatterns = [
    re_path(r"^Auth/?$", Auth.as_view(), name="auth"),
    re_path(r"^RequestData/?$", RequestData.as_view(), name="request_data"),
    re_path(r"^GetMyQuotas/?$", GetMyQuotas.as_view(), name="quotas"),
]
