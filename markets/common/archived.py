"""The days of an archived month are neither read nor written, so that none passes for empty."""

from datetime import date

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.models import ArchivedMonth


class Archived(Refused):
    pass


def refuse_archived(first_day: date, last_day: date, today: date | None = None) -> None:
    """Given `today`, it asks the database nothing about days of this month or later."""
    first_month = first_day.replace(day=1)
    if today and first_month >= today.replace(day=1):
        return
    months = ArchivedMonth.objects.filter(month__range=(first_month, last_day))
    if month := months.order_by("month").first():
        message = gettext_noop(
            "The month %(name)s is settled and archived. Its statements and payments are still "
            "here, and the market's staff can bring back the rest."
        )
        raise Archived(Fault("archived", message, {"name": str(month)}))
