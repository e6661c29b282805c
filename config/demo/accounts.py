"""A login and a token for each role, with random secrets."""

import secrets
from collections.abc import Iterable

from django.contrib.auth.hashers import PBKDF2PasswordHasher, get_hasher, make_password

from config.demo.fleet import BRP, BSP, DELEGATE, STAFF, TERNA
from markets.common.actors import Role
from markets.registry.models import Operator, User
from markets.registry.services.users import issue_token

OPERATOR_OF_ROLE = {
    "brp": BRP,
    "bsp": BSP,
    "delegate": DELEGATE,
    "terna": TERNA.operator,
    "staff": None,
}


def create_accounts(roles: Iterable[str] = OPERATOR_OF_ROLE) -> list[dict[str, str]]:
    """For the roles whose operator exists. Terna and staff always get one."""
    Operator.objects.get_or_create(
        code=TERNA.operator, defaults={"name": "Terna", "is_terna": True}
    )
    operators = {None, *Operator.objects.values_list("code", flat=True)}
    codes = {role: OPERATOR_OF_ROLE[role] for role in roles}
    return [create_account(role, code, role) for role, code in codes.items() if code in operators]


def create_account(role: str, operator: str | None, username: str) -> dict[str, str]:
    password = secrets.token_hex(8)
    user = User.objects.create_user(
        username,
        f"{username.lower()}@example.org",
        None,
        operator_id=operator,
        role=Role.MANAGER,
        language="en",
        is_staff=operator is None,
        is_superuser=operator is None,
    )
    user.password = _quickly_hashed(password)
    user.save(update_fields=["password"])
    _, token = issue_token(STAFF, user, "demo")
    return {"role": role, "username": user.username, "password": password, "token": token}


def _quickly_hashed(password: str) -> str:
    """Stretching adds nothing to 64 random bits that lie in a file beside the database.

    Django hashes it in full at the first sign-in.
    """
    hasher = get_hasher()
    if isinstance(hasher, PBKDF2PasswordHasher):
        return hasher.encode(password, hasher.salt(), iterations=10_000)
    return make_password(password)
