"""Staff's care of accounts: an operator's first manager, a lost password, staff's own.

The operator is told of each step, and what is then done with the account bears both names.
"""

from datetime import datetime

from django.db import transaction

from markets.common import journal
from markets.common.actors import Actor, require, require_staff
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import lock, operator_lock
from markets.registry.models import Operator, User
from markets.registry.services import access
from markets.registry.services.authenticators import remove_authenticator
from markets.registry.services.users import issue_token, save_new_user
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
    if operator:
        user.opened_by = actor.username
        # The first user's address is the one with which the operator was admitted.
        user.address_set_by = actor.username if operator.users.exists() else ""
    save_new_user(user, password)
    journal.record(actor, "add user", user, role=role, is_staff=user.is_staff)
    access.tell_operator(actor, user, "added")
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
    lock(operator_lock(user.operator_id or ""))
    user.refresh_from_db()
    former_address = user.email
    changes = access.apply_changes(actor, user, given)
    if user.is_staff:
        user.address_set_by = ""
    validate(user)
    access.save_changes(actor, user, changes)
    journal.record(actor, "change user", user, changes=changes)
    if changes.keys() - {"language"}:
        access.tell_operator(actor, user, "changed", former_address, changes=changes)


@transaction.atomic
def set_password(actor: Actor, user: User, password: str) -> None:
    _require_keeper(actor, user)
    validate(user, password)
    user.set_password(password)
    user.save(update_fields=["password"])
    journal.record(actor, "set password", user)
    _mark_as_opened(actor, user, "password")


@transaction.atomic
def reset_authenticator(actor: Actor, user: User) -> None:
    _require_keeper(actor, user)
    remove_authenticator(actor, user)
    _mark_as_opened(actor, user, "authenticator")


@transaction.atomic
def confirm_address(actor: Actor, user: User, email: str) -> None:
    """Takes the address as the user's own. It needs a colleague's approval, so it is a remedy."""
    require_staff(actor)
    if not User.objects.filter(pk=user.pk, email__iexact=email).update(address_set_by=""):
        message = gettext_noop("That is not the user's address.")
        raise Refused(Fault("invalid", message, column="email"))
    journal.record(actor, "confirm address", user, email=email)
    access.tell_operator(actor, user, "address_confirmed", email=email)


def issue_token_to(actor: Actor, user: User, name: str, expires_at: datetime | None) -> str:
    """The token's secret."""
    if user.username != actor.username:
        _require_keeper(actor, user)
    return issue_token(actor, user, name, expires_at)[1]


def _mark_as_opened(actor: Actor, user: User, what: str) -> None:
    if user.operator_id:
        user.opened_by = actor.username
        user.save(update_fields=["opened_by"])
        access.tell_operator(actor, user, what)


def _require_keeper(actor: Actor, user: User) -> None:
    """Whoever can open or enter a colleague's account could approve their own proposals."""
    require_staff(actor)
    if user.is_staff:
        is_superuser = User.objects.filter(username=actor.username, is_superuser=True).exists()
        require(is_superuser, gettext_noop("Only a superuser keeps the accounts of staff."))
