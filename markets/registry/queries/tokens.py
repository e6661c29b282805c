from markets.registry.models import Token, User


def user_of_token(secret: str) -> User | None:
    """None unless the token is valid and its user active."""
    tokens = Token.objects.select_related("user__operator").filter(user__is_active=True)
    token = tokens.filter(digest=Token.digest_of(secret.strip())).first()
    return token.user if token and token.is_valid else None
