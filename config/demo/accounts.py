"""A login and a token for each role, with random secrets."""

import secrets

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


def create_accounts() -> list[dict[str, str]]:
    """For the roles whose operator exists. Terna and staff always get one."""
    Operator.objects.create(code=TERNA.operator, name="Terna", is_terna=True)
    operators = {None, *Operator.objects.values_list("code", flat=True)}
    return [_account(role, code) for role, code in OPERATOR_OF_ROLE.items() if code in operators]


def _account(role: str, operator: str | None) -> dict[str, str]:
    password = secrets.token_hex(8)
    user = User.objects.create_user(
        role,
        f"{role}@example.org",
        password,
        operator_id=operator,
        role=Role.MANAGER,
        language="en",
        is_staff=operator is None,
        is_superuser=operator is None,
    )
    _, token = issue_token(STAFF, user, "demo")
    return {"role": role, "username": user.username, "password": password, "token": token}
