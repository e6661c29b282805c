"""Outside a sandbox, the market's clock must be the real one."""

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

from markets.common.models import MarketClock


class SandboxClock(ImproperlyConfigured):
    pass


def require_real_clock() -> None:
    """With a sandbox's offset, every gate would close at the wrong time."""
    if settings.CONGRUA_SANDBOX:
        return
    if offset := MarketClock.objects.values_list("offset", flat=True).get():
        direction = "behind" if offset.days < 0 else "ahead of"
        distance = str(abs(offset)).partition(".")[0]
        raise SandboxClock(
            f"This database is a sandbox's: its clock is {distance} {direction} real time, so "
            "gates would close at the wrong time. Give production a database of its own, or set "
            "CONGRUA_SANDBOX=1 to go on as a sandbox."
        )
