"""Who acts, and through which door. Every service and query takes an actor."""

from dataclasses import dataclass

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from markets.common.faults import Fault, Forbidden, gettext_noop


class Door(TextChoices):
    PORTAL = "portal", _("Portal")
    API = "api", _("API")
    ADMIN = "admin", _("Admin")
    TIMETABLE = "timetable", _("Timetable")
    COMMAND = "command", _("Command line")


class Role(TextChoices):
    VIEWER = "viewer", _("Viewer")
    TRADER = "trader", _("Trader")
    MANAGER = "manager", _("Manager")


# No username holds a space, so the two names can always be told apart.
_VIA = " via "
_SIGNATURE_LENGTH = 150


@dataclass(frozen=True)
class Actor:
    username: str
    door: str
    # The operator's code. Staff have none.
    operator: str = ""
    role: str = Role.VIEWER
    is_staff: bool = False
    is_terna: bool = False
    # Whoever else holds the token or the password with which this user came in.
    via: str = ""

    @property
    def signature(self) -> str:
        """What records keep as their author: `anna@NOVA`, or `anna@NOVA via mario`."""
        tail = f"{_VIA}{self.via[: _SIGNATURE_LENGTH // 2]}" if self.via else ""
        return self.username[: _SIGNATURE_LENGTH - len(tail)] + tail

    @property
    def may_trade(self) -> bool:
        return bool(self.operator) and self.role in (Role.TRADER, Role.MANAGER)

    @property
    def may_manage(self) -> bool:
        return bool(self.operator) and self.role == Role.MANAGER

    @property
    def keeps_registry(self) -> bool:
        return self.is_staff or (self.is_terna and self.may_trade)

    @property
    def sees_registry(self) -> bool:
        return self.is_staff or self.is_terna


TIMETABLE = Actor("timetable", Door.TIMETABLE, is_staff=True)


def names_in(signature: str) -> tuple[str, str]:
    """The username and the `via` of an `Actor.signature`."""
    username, _joint, via = signature.partition(_VIA)
    return username, via


def require(allowed: bool, message: str) -> None:
    if not allowed:
        raise Forbidden(Fault("forbidden", message))


def require_trader(actor: Actor) -> None:
    require(actor.may_trade, gettext_noop("Only an operator's traders and managers may do this."))


def require_manager(actor: Actor) -> None:
    require(actor.may_manage, gettext_noop("Only an operator's managers may do this."))


def require_staff(actor: Actor) -> None:
    require(actor.is_staff, gettext_noop("Only market staff may do this."))


def require_registry_keeper(actor: Actor) -> None:
    require(actor.keeps_registry, gettext_noop("Only Terna and market staff may do this."))
