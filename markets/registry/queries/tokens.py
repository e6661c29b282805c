from functools import cache

from django.db.models import QuerySet

from markets.registry.models import Token, User


def user_of_token(secret: str) -> User | None:
    """None unless the token is valid and its user active."""
    for token in _with_users().filter(digest=Token.digest_of(secret.strip())):
        if token.is_valid and token.user.is_active:
            return token.user
    return None


@cache
def _with_users() -> QuerySet[Token]:
    """Every request asks, so it reads no more than an actor needs. The rest loads on demand."""
    of_user = ("username", "role", "is_staff", "is_active", "operator__is_terna")
    fields = ("expires_at", "revoked_at", *(f"user__{name}" for name in of_user))
    return Token.objects.select_related("user__operator").only(*fields).order_by()
