"""A stream lasts only as long as the access with which it began."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

from django.contrib.sessions.models import Session
from django.http import HttpRequest
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from markets.common.portal.live import STANDING_OF_USER
from markets.registry.models import Token, User


class Pass(NamedTuple):
    """With what a stream was let in: a session or a token."""

    user_id: int
    operator: str
    standing: tuple
    session_key: str = ""
    # Of the authenticator whose code the session has given.
    device_id: int | None = None
    token_id: int | None = None


def pass_of(request: HttpRequest) -> Pass:
    user: Any = request.user
    standing = tuple(getattr(user, name) for name in STANDING_OF_USER)
    holder = user.pk, user.operator_id or "", standing
    if user.bearing:
        return Pass(*holder, token_id=user.bearing.pk)
    device = user.otp_device
    return Pass(*holder, request.session.session_key or "", device and device.pk)


def lapsed(passes: Collection[Pass]) -> set[Pass]:
    """In four queries at most. A client whose access has only changed is let in again."""
    users = User.objects.filter(pk__in={each.user_id for each in passes}).order_by()
    standings = {row[0]: row[1:] for row in users.values_list("pk", *STANDING_OF_USER)}
    of_pages = [each for each in passes if not each.token_id]
    of_programs = [each for each in passes if each.token_id]
    valid = _with_valid_session(of_pages) | _with_valid_token(of_programs)
    return {p for p in passes if p not in valid or standings.get(p.user_id) != p.standing}


def _with_valid_session(passes: Collection[Pass]) -> set[Pass]:
    sessions = Session.objects.filter(
        pk__in={each.session_key for each in passes}, expire_date__gt=timezone.now()
    )
    keys = set(sessions.values_list("pk", flat=True))
    confirmed = TOTPDevice.objects.filter(user__in={p.user_id for p in passes}, confirmed=True)
    devices = defaultdict(set)
    for user_id, device_id in confirmed.values_list("user", "pk"):
        devices[user_id].add(device_id)
    return {
        each
        for each in passes
        if each.session_key in keys and each.device_id in (devices[each.user_id] or {None})
    }


def _with_valid_token(passes: Collection[Pass]) -> set[Pass]:
    tokens = Token.objects.filter(pk__in={each.token_id for each in passes})
    valid = {
        token.pk
        for token in tokens.select_related("issued_by", "issued_via")
        if token.is_valid and not token.has_lost_its_issuer
    }
    return {each for each in passes if each.token_id in valid}
