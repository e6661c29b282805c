"""The days of an archived month are neither read nor written, so that none passes for empty."""

from datetime import date

from django.db.models import QuerySet

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.models import ArchivedMonth
from markets.common.prepared import prepared


class Archived(Refused):
    pass


def refuse_archived(first_day: date, last_day: date, today: date | None = None) -> None:
    """Given `today`, it asks the database nothing about days of this month or later."""
    first_month = first_day.replace(day=1)
    if today and first_month >= today.replace(day=1):
        return
    if months := _first_between(first_month, last_day):
        message = gettext_noop(
            "The month %(name)s is settled and archived. Its statements and payments are still "
            "here, and the market's staff can bring back the rest."
        )
        raise Archived(Fault("archived", message, {"name": str(months[0])}))


@prepared
def _first_between(first_day: date, last_day: date) -> QuerySet[ArchivedMonth]:
    return ArchivedMonth.objects.filter(month__range=(first_day, last_day)).order_by("month")[:1]
