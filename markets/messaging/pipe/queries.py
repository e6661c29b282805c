from datetime import date

from django.db.models import QuerySet

from markets.common.actors import Actor
from markets.common.calendar import ONE_DAY, local_instant
from markets.common.pipe.envelope import Partner
from markets.common.pipe.notifications import Results
from markets.common.wiring import wiring
from markets.messaging.pipe.models import PipeFile
from markets.registry.models import Operator


def partner_of(actor: Actor) -> Partner:
    return Partner(actor.operator, Operator.objects.get(code=actor.operator).name)


def files_of(actor: Actor) -> QuerySet[PipeFile]:
    """Those of the actor's operator; all for staff. An FA is loaded when it is read."""
    files = PipeFile.objects.defer("compressed_fa")
    return files if actor.is_staff else files.filter(operator=actor.operator)


def files_received_on(actor: Actor, day: date) -> QuerySet[PipeFile]:
    start, end = local_instant(day), local_instant(day + ONE_DAY)
    return files_of(actor).filter(received_at__gte=start, received_at__lt=end)


def results_of(actor: Actor, day: date) -> dict[str, Results]:
    """By market. They are addressed to an operator, so staff have none."""
    sources = wiring().pipe_notifications if actor.operator else ()
    return {each.market: each for source in sources for each in source(actor, day)}
