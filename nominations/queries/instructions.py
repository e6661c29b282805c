"""An operator's standing instructions, and what they did. Staff see everyone's."""

from django.db.models import QuerySet

from markets.common.actors import Actor
from nominations.models import InstructionReport, StandingInstruction


def instructions_of(actor: Actor) -> QuerySet[StandingInstruction]:
    """Those that have ended too."""
    rows = StandingInstruction.objects.select_related("set_by").order_by("zone_id", "pk")
    return rows if actor.is_staff else rows.filter(operator=actor.operator)


def reports_of(actor: Actor) -> QuerySet[InstructionReport]:
    rows = InstructionReport.objects.select_related("instruction").order_by("-pk")
    return rows if actor.is_staff else rows.filter(instruction__operator=actor.operator)
