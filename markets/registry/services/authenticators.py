"""A user's second factor: an authenticator app that makes time-based codes (RFC 6238)."""

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django_otp.oath import TOTP
from django_otp.plugins.otp_totp.models import TOTPDevice

from markets.common import journal
from markets.common.actors import Actor
from markets.common.prepared import prepared
from markets.registry.models import User


def authenticator_of(user: User) -> TOTPDevice | None:
    return next(iter(_confirmed(user.pk)), None)


@prepared
def _confirmed(user_id: int) -> QuerySet[TOTPDevice]:
    return TOTPDevice.objects.filter(user=user_id, confirmed=True).order_by("pk")[:1]


def is_obliged(user: User) -> bool:
    return user.is_staff and settings.CONGRUA_STAFF_NEED_SECOND_FACTOR


def needs_second_factor(user: User) -> bool:
    return is_obliged(user) or authenticator_of(user) is not None


@transaction.atomic
def takes_code(device: TOTPDevice, code: str) -> bool:
    """A code works once, and each wrong one doubles the wait before the next try."""
    return TOTPDevice.objects.select_for_update().get(pk=device.pk).verify_token(code)


@transaction.atomic
def add_authenticator(actor: Actor, device: TOTPDevice, code: str) -> bool:
    """Stores the device, if the code shows that the user's app has its key."""
    codes = TOTP(device.bin_key)
    if not codes.verify(int(code), device.tolerance):
        return False
    device.last_t = codes.t()
    device.save()
    journal.record(actor, "add authenticator", device.user)
    return True


@transaction.atomic
def remove_authenticator(actor: Actor, user: User) -> None:
    """The caller has checked one of its codes, or that the actor keeps this account."""
    TOTPDevice.objects.filter(user=user).delete()
    journal.record(actor, "remove authenticator", user)
