from django.utils.translation import gettext_lazy as _

from markets.common.apps import SeededAppConfig
from markets.common.calendar import EARLIEST_DAY, local_instant
from markets.timetable.rules.rulebooks import FIRST_DAYS


class TimetableConfig(SeededAppConfig):
    default = True
    name = "markets.timetable"
    verbose_name = _("Timetable")

    def seed(self) -> None:
        from markets.timetable.models import Rulebook

        if not Rulebook.objects.exists():
            always = local_instant(EARLIEST_DAY)
            Rulebook.objects.bulk_create(
                Rulebook(name=name, base=name, first_day=first_day, received_at=always)
                for name, first_day in FIRST_DAYS.items()
            )
