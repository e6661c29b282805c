"""What the registry puts at the top of the desk."""

from datetime import datetime

from markets.common.actors import Actor
from markets.common.portal.contributions import Panel
from markets.registry.models import Operator


def suspension(actor: Actor, now: datetime) -> Panel | None:
    is_suspended = Operator.objects.filter(code=actor.operator, is_suspended=True).exists()
    return Panel("registry/suspended.html", {}) if is_suspended else None
