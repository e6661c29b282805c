"""The token that GME's `Auth` gives. It opens the results API, and nothing else."""

from datetime import timedelta

from django.core import signing

from markets.registry.models import User
from markets.registry.services.authenticators import needs_second_factor

LIFETIME = timedelta(hours=12)


def issue_pass(user: User) -> str:
    return _signer(user).sign(str(user.pk))


def user_of_pass(secret: str) -> User | None:
    """None once the password has changed, or is no longer enough to sign in."""
    number = secret.partition(":")[0]
    if not (number.isascii() and number.isdecimal() and len(number) < 16):
        return None
    user = User.objects.select_related("operator").filter(pk=number, is_active=True).first()
    if user is None or needs_second_factor(user):
        return None
    try:
        _signer(user).unsign(secret, LIFETIME)
    except signing.BadSignature:
        return None
    return user


def _signer(user: User) -> signing.TimestampSigner:
    return signing.TimestampSigner(salt=f"gme-results:{user.get_session_auth_hash()}")
