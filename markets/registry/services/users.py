"""An operator's users, kept by its managers, and their API tokens."""

import secrets
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from markets.common import journal
from markets.common.actors import Actor, Role, require, require_manager
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import lock, operator_lock
from markets.registry.models import Token, User
from markets.registry.services.validation import validate

TOKEN_PREFIX = "congrua_"


@transaction.atomic
def add_user(
    actor: Actor, name: str, email: str, role: str, password: str, language: str = "it"
) -> User:
    """The username is `name@OPERATOR`, so that a taken name betrays nothing of other operators."""
    require_manager(actor)
    lock(operator_lock(actor.operator))
    user = User(
        username=f"{name}@{actor.operator}",
        email=email,
        role=role,
        language=language,
        operator_id=actor.operator,
    )
    user.set_password(password)
    validate(user, password)
    user.save()
    journal.record(actor, "add user", user, role=role)
    return user


@transaction.atomic
def change_user(
    actor: Actor,
    user: User,
    *,
    role: str | None = None,
    is_active: bool | None = None,
    email: str | None = None,
) -> User:
    require_manager(actor)
    require(user.operator_id == actor.operator, gettext_noop("That user is not one of yours."))
    lock(operator_lock(actor.operator))
    user.refresh_from_db()
    given = {"role": role, "is_active": is_active, "email": email}
    changes = {name: value for name, value in given.items() if value is not None}
    for name, value in changes.items():
        setattr(user, name, value)
    validate(user)
    user.save(update_fields=list(changes))
    if not User.objects.filter(operator=actor.operator, role=Role.MANAGER, is_active=True).exists():
        message = gettext_noop("An operator must keep one active manager.")
        raise Refused(Fault("last_manager", message, column="role"))
    journal.record(actor, "change user", user, changes=changes)
    return user


def choose_language(actor: Actor, language: str) -> None:
    """Of the actor's own pages and e-mails, whatever their role."""
    User.objects.filter(username=actor.username).update(language=language)


@transaction.atomic
def issue_token(
    actor: Actor, user: User, name: str, expires_at: datetime | None = None
) -> tuple[Token, str]:
    """The token and its secret, which can't be read again."""
    _require_keeper_of_tokens(actor, user)
    if expires_at and expires_at <= timezone.now():
        message = gettext_noop("The expiry must lie in the future.")
        raise Refused(Fault("bad_instant", message, column="expires_at"))
    secret = TOKEN_PREFIX + secrets.token_urlsafe(32)
    token = Token.objects.create(
        user=user,
        name=name,
        digest=Token.digest_of(secret),
        hint=secret[-4:],
        expires_at=expires_at,
    )
    journal.record(actor, "issue token", token, user=user.username)
    return token, secret


@transaction.atomic
def revoke_token(actor: Actor, token: Token) -> None:
    _require_keeper_of_tokens(actor, token.user)
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        journal.record(actor, "revoke token", token, user=token.user.username)


def _require_keeper_of_tokens(actor: Actor, user: User) -> None:
    manages = actor.may_manage and user.operator_id == actor.operator
    require(actor.is_staff or manages, gettext_noop("Only an operator's managers keep its tokens."))
