"""What the registry puts at the top of the desk."""

from datetime import datetime

from markets.common.actors import Actor
from markets.common.keeping import kept
from markets.common.portal.contributions import Panel
from markets.common.revisions import setup_version
from markets.registry.models import Operator


def suspension(actor: Actor, now: datetime) -> Panel | None:
    return Panel("registry/suspended.html", {}) if _is_suspended(actor.operator) else None


@kept(setup_version, lambda is_suspended: 0)
def _is_suspended(code: str) -> bool:
    return Operator.objects.filter(code=code, is_suspended=True).exists()
