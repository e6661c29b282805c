from functools import cache

from django.db.models import QuerySet

from markets.registry.models import Token, User


def user_of_token(secret: str) -> User | None:
    """None unless the token is valid, its user active, and its issuers still in office."""
    for token in _with_users().filter(digest=Token.digest_of(secret.strip())):
        if token.is_valid and token.user.is_active and not token.has_lost_its_issuer:
            token.user.bearing = token
            return token.user
    return None


@cache
def _with_users() -> QuerySet[Token]:
    """Every request asks, so it reads no more than an actor needs. The rest loads on demand."""
    issuers = ("issued_by", "issued_via")
    standing = ("username", "role", "is_staff", "is_active")
    fields = [f"{who}__{name}" for who in ("user", *issuers) for name in standing]
    fields += ["expires_at", "revoked_at", "user__operator__is_terna"]
    return Token.objects.select_related("user__operator", *issuers).only(*fields).order_by()
