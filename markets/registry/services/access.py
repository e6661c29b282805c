"""Who else can act in a user's name: the operator is told, and it ends with their standing."""

from collections.abc import Mapping
from uuid import uuid4

from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db.models import F, Q
from django.utils import timezone

from markets.common import clock, journal
from markets.common.actors import Actor, Role
from markets.common.outbox import post_notices
from markets.registry.models import Token, User


class ResetLinks(PasswordResetTokenGenerator):
    """Django's links, which also end when their user is deactivated."""

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        value = super()._make_hash_value(user, timestamp)
        return f"{value} {user.generation}" if user.generation else value


reset_links = ResetLinks()


def outsider(actor: Actor, user: User) -> str:
    """Who, other than the operator's own managers, learns what the actor sets for this user."""
    name = actor.via or (actor.username if actor.is_staff else "")
    return "" if name == user.username else name


def tell_operator(actor: Actor, user: User, what: str, also_to: str = "", **facts: object) -> None:
    """`also_to` is an address that the operator's mail would no longer reach."""
    if user.operator_id:
        told = {"what": what, "by": actor.signature, "user": user.username}
        if also_to:
            told |= {"also_to": also_to, "language": user.language}
        post_notices("registry/access", uuid4().hex, {user.operator_id: told | facts}, clock.now())


def apply_changes(actor: Actor, user: User, given: Mapping[str, object]) -> dict[str, object]:
    """Sets the values that differ, without saving them, and returns those."""
    changes = {name: value for name, value in given.items() if getattr(user, name) != value}
    for name, value in changes.items():
        setattr(user, name, value)
    # An operator's manager who gives the same address again vouches for it.
    if "email" in changes or ("email" in given and not outsider(actor, user)):
        user.address_set_by = outsider(actor, user)
    return changes


def save_changes(actor: Actor, user: User, changes: Mapping[str, object]) -> None:
    """A return to office ends things too, so that nothing left from before comes back to life."""
    user.save(update_fields=[*changes, "address_set_by"])
    issued = Q(issued_by=user) | Q(issued_via=user)
    if "is_active" in changes:
        User.objects.filter(pk=user.pk).update(generation=F("generation") + 1)
        user.refresh_from_db(fields=["generation"])
        _revoke(actor, user, Q(user=user) | issued)
    elif "role" in changes and not user.is_staff:
        _revoke(actor, user, issued)


def note_password_reset(user: User) -> None:
    """Only whoever reads the account's e-mail knows the new password. The caller saves the user."""
    user.opened_by = user.address_set_by


def has_manager(operator: str) -> bool:
    return User.objects.filter(operator=operator, role=Role.MANAGER, is_active=True).exists()


def _revoke(actor: Actor, cause: User, which: Q) -> None:
    for token in Token.objects.filter(which, revoked_at=None).select_related("user"):
        if not token.is_valid:
            continue
        Token.objects.filter(pk=token.pk).update(revoked_at=timezone.now())
        journal.record(actor, "revoke token", token, user=token.user.username, ends_with=str(cause))
        if token.user != cause:
            tell_operator(actor, token.user, "token_ended", token=str(token), issuer=str(cause))
