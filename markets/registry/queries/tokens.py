from django.db import connection
from django.db.models import QuerySet

from markets.common.prepared import prepared
from markets.registry.models import Operator, Token, User

# Every request asks, so it reads no more than an actor needs. The rest loads on demand.
# Both lists are in the order of their model's fields.
_OF_TOKEN = ("id", "user_id", "expires_at", "revoked_at", "issued_by_id", "issued_via_id")
_OF_USER = ("id", "username", "is_staff", "is_active", "operator_id", "role")


def user_of_token(secret: str) -> User | None:
    """None unless the token is valid, its user active, and its issuers still in office."""
    for *values, is_terna in _with_user(Token.digest_of(secret.strip())):
        token = Token.from_db(connection.alias, _OF_TOKEN, values[: len(_OF_TOKEN)])
        token.user = user = User.from_db(connection.alias, _OF_USER, values[len(_OF_TOKEN) :])
        if code := user.operator_id:
            user.operator = Operator.from_db(
                connection.alias, ("code", "is_terna"), (code, is_terna)
            )
        if issuer_ids := set(filter(None, (token.issued_by_id, token.issued_via_id))):
            issuers = {issuer.pk: issuer for issuer in _users(issuer_ids)}
            token.issued_by = issuers.get(token.issued_by_id)
            token.issued_via = issuers.get(token.issued_via_id)
        if token.is_valid and user.is_active and not token.has_lost_its_issuer:
            user.bearing = token
            return user
    return None


@prepared
def _with_user(digest: str) -> QuerySet:
    of_user = (f"user__{name}" for name in (*_OF_USER, "operator__is_terna"))
    return Token.objects.filter(digest=digest).order_by().values_list(*_OF_TOKEN, *of_user)


@prepared
def _users(ids: set[int]) -> QuerySet[User]:
    return User.objects.filter(pk__in=ids).only(*_OF_USER).order_by()
