"""Staff's care of accounts: an operator's first manager, a lost password, staff's own."""

from datetime import datetime

from django.db import transaction

from markets.common import journal
from markets.common.actors import Actor, require, require_staff
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import lock, operator_lock
from markets.registry.models import Operator, User
from markets.registry.services.authenticators import remove_authenticator
from markets.registry.services.users import issue_token
from markets.registry.services.validation import validate


@transaction.atomic
def open_account(
    actor: Actor,
    operator: Operator | None,
    username: str,
    email: str,
    role: str,
    language: str,
    password: str,
) -> User:
    """Without an operator, the account is a member of staff's."""
    user = User(
        username=f"{username}@{operator.code}" if operator else username,
        email=email,
        role=role,
        language=language,
        operator=operator,
        is_staff=operator is None,
    )
    _require_keeper(actor, user)
    if "@" in username:
        message = gettext_noop("Give the name alone, without @.")
        raise Refused(Fault("invalid", message, column="username"))
    lock(operator_lock(user.operator_id or ""))
    user.set_password(password)
    validate(user, password)
    user.save()
    journal.record(actor, "add user", user, role=role, is_staff=user.is_staff)
    return user


@transaction.atomic
def change_account(
    actor: Actor, user: User, email: str, role: str, language: str, is_active: bool
) -> None:
    """Unlike a manager, staff may lock out an operator's last manager."""
    _require_keeper(actor, user)
    if user.username == actor.username and not is_active:
        message = gettext_noop("You can't deactivate your own account.")
        raise Refused(Fault("own_account", message, column="is_active"))
    given = {"email": email, "role": role, "language": language, "is_active": is_active}
    changes = {name: value for name, value in given.items() if getattr(user, name) != value}
    for name, value in changes.items():
        setattr(user, name, value)
    validate(user)
    user.save(update_fields=list(changes))
    journal.record(actor, "change user", user, changes=changes)


@transaction.atomic
def set_password(actor: Actor, user: User, password: str) -> None:
    _require_keeper(actor, user)
    validate(user, password)
    user.set_password(password)
    user.save(update_fields=["password"])
    journal.record(actor, "set password", user)


def reset_authenticator(actor: Actor, user: User) -> None:
    _require_keeper(actor, user)
    remove_authenticator(actor, user)


def issue_token_to(actor: Actor, user: User, name: str, expires_at: datetime | None) -> str:
    """The token's secret."""
    if user.username != actor.username:
        _require_keeper(actor, user)
    return issue_token(actor, user, name, expires_at)[1]


def _require_keeper(actor: Actor, user: User) -> None:
    """Whoever can open or enter a colleague's account could approve their own proposals."""
    require_staff(actor)
    if user.is_staff:
        is_superuser = User.objects.filter(username=actor.username, is_superuser=True).exists()
        require(is_superuser, gettext_noop("Only a superuser keeps the accounts of staff."))
