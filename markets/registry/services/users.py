"""An operator's users, kept by its managers, and their API tokens."""

import secrets
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from markets.common import journal
from markets.common.actors import Actor, require, require_manager
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import lock, operator_lock
from markets.registry.models import Token, User
from markets.registry.services import access
from markets.registry.services.codes import refuse_twin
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
    user.opened_by = user.address_set_by = actor.via
    save_new_user(user, password)
    journal.record(actor, "add user", user, role=role)
    if actor.via:
        access.tell_operator(actor, user, "added")
    return user


def save_new_user(user: User, password: str) -> None:
    """The caller holds the lock of the user's operator."""
    user.set_password(password)
    validate(user, password)
    colleagues = User.objects.filter(operator=user.operator_id)
    refuse_twin(user.username, colleagues.values_list("username", flat=True), "username")
    user.save()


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
    former_address = user.email
    changes = access.apply_changes(actor, user, {k: v for k, v in given.items() if v is not None})
    validate(user)
    access.save_changes(actor, user, changes)
    if not access.has_manager(actor.operator):
        message = gettext_noop("An operator must keep one active manager.")
        raise Refused(Fault("last_manager", message, column="role"))
    journal.record(actor, "change user", user, changes=changes)
    if actor.via and changes:
        access.tell_operator(actor, user, "changed", former_address, changes=changes)
    return user


def choose_language(actor: Actor, language: str) -> None:
    """Of the actor's own pages and e-mails, whatever their role."""
    User.objects.filter(username=actor.username).update(language=language)


@transaction.atomic
def issue_token(
    actor: Actor, user: User, name: str, expires_at: datetime | None = None
) -> tuple[Token, str]:
    """The token and its secret, which can't be read again.

    One in another's name acts under both names, and ends with its issuer's standing.
    """
    _require_keeper_of_tokens(actor, user)
    if not user.is_active:
        raise Refused(Fault("inactive_user", gettext_noop("That user is deactivated.")))
    if expires_at and expires_at <= timezone.now():
        message = gettext_noop("The expiry must lie in the future.")
        raise Refused(Fault("bad_instant", message, column="expires_at"))
    secret = TOKEN_PREFIX + secrets.token_urlsafe(32)
    others = User.objects.exclude(pk=user.pk)
    token = Token.objects.create(
        user=user,
        name=name,
        digest=Token.digest_of(secret),
        hint=secret[-4:],
        expires_at=expires_at,
        issued_by=others.filter(username=actor.username).first(),
        issued_via=others.filter(username=actor.via).first(),
    )
    journal.record(actor, "issue token", token, user=user.username)
    if any(issuer.is_staff for issuer in token.issuers):
        access.tell_operator(actor, user, "token", token=str(token))
    return token, secret


@transaction.atomic
def revoke_token(actor: Actor, token: Token) -> None:
    _require_keeper_of_tokens(actor, token.user)
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        journal.record(actor, "revoke token", token, user=token.user.username)
        if actor.is_staff:
            access.tell_operator(actor, token.user, "token_revoked", token=str(token))


def _require_keeper_of_tokens(actor: Actor, user: User) -> None:
    manages = actor.may_manage and user.operator_id == actor.operator
    require(actor.is_staff or manages, gettext_noop("Only an operator's managers keep its tokens."))
