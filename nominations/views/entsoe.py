from collections.abc import Iterator
from datetime import date
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext

from markets.common.actors import Actor
from markets.common.portal.contributions import ResultFile
from markets.common.portal.downloads import attachment
from markets.common.portal.spans import DaySpanView
from nominations.entsoe.downloads import reports_zip
from nominations.entsoe.reports import Report
from nominations.queries.results import checks_of


class ReportFile(DaySpanView):
    # The method of `Report` that writes it.
    report = ""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if not self.is_own_day:
            self.count_as_heavy()
            return reports_zip(self.actor, self.report, self.span)
        content = getattr(Report(self.actor, self.day), self.report)()
        return attachment(f"{self.report}-{self.day}.xml", content, "application/xml")


def entsoe_files(actor: Actor, day: date) -> Iterator[ResultFile]:
    if not checks_of(day).exists():
        return
    yield ResultFile(
        gettext("ENTSO-E Confirmation"),
        gettext("The rectified nominations, for a scheduling system."),
        {"xml": reverse("nominations:confirmation", args=[day])},
    )
    yield ResultFile(
        gettext("ENTSO-E Anomaly report"),
        gettext("The values that the checks changed, with the reasons."),
        {"xml": reverse("nominations:anomalies", args=[day])},
    )
