"""The reports of several flow days, which the portal and the API both hand out."""

from collections.abc import Iterator
from datetime import date

from django.http import HttpResponseBase

from markets.common.actors import Actor
from markets.common.portal.joining import zip_of_days
from markets.common.spans import Span
from nominations.entsoe.reports import Report
from nominations.queries.results import checks_of


def reports_zip(actor: Actor, report: str, span: Span) -> HttpResponseBase:
    """A document for each day that has had a check. `report` is the method that writes it."""

    def files_of(day: date) -> Iterator[tuple[str, bytes]]:
        if checks_of(day).exists():
            yield f"{report}-{day}.xml", getattr(Report(actor, day), report)()

    return zip_of_days(f"{report}-{span}.zip", span, files_of)
