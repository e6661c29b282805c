"""The files that the portal and the API both hand out."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import partial

from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404

from markets.common.actors import Actor
from markets.common.api.files import XML, ZIP
from markets.common.pipe.kit import kit_files
from markets.common.pipe.values import day_text
from markets.common.portal.downloads import attachment
from markets.common.portal.joining import zip_of_days
from markets.common.spans import Span
from markets.common.tables.containers import pack
from markets.messaging.pipe.queries import files_of, files_received_on, partner_of, results_of


def acknowledgement(actor: Actor, id: int) -> HttpResponse:
    file = get_object_or_404(files_of(actor), pk=id)
    return attachment(file.fa_name, file.fa, XML)


def acknowledgements(actor: Actor, day: date, span: Span | None = None) -> HttpResponseBase:
    """Here and below, a `span` stands in for the day."""

    def files_on(day: date) -> Iterator[tuple[str, bytes]]:
        files = files_received_on(actor, day).defer(None).order_by("id")
        return ((file.fa_name, file.fa) for file in files.iterator(100))

    return _zip("FA", day, span, files_on)


def notification(
    actor: Actor, day: date, market: str, span: Span | None = None
) -> HttpResponseBase:
    if span:
        files_on = partial(_notifications_on, actor, market=market.upper())
        return _zip(f"BidNotification_{market.upper()}", day, span, files_on)
    if (results := results_of(actor, day).get(market.upper())) is None:
        raise Http404
    return attachment(results.file_name, results.write(partner_of(actor)), XML)


def notifications(actor: Actor, day: date, span: Span | None = None) -> HttpResponseBase:
    return _zip("BidNotification", day, span, partial(_notifications_on, actor))


def _notifications_on(actor: Actor, day: date, market: str = "") -> Iterator[tuple[str, bytes]]:
    for name, each in results_of(actor, day).items():
        if market in ("", name):
            yield each.file_name, each.write(partner_of(actor))


def _zip(
    name: str, day: date, span: Span | None, files_on: Callable[[date], Iterable[tuple[str, bytes]]]
) -> HttpResponseBase:
    if span:
        return zip_of_days("_".join([name, *map(day_text, span.ends)]) + ".zip", span, files_on)
    return attachment(f"{name}_{day_text(day)}.zip", pack(files_on(day)), ZIP)


def schemas(actor: Actor) -> HttpResponse:
    return attachment("congrua-pipe.zip", pack(kit_files()), ZIP)
