"""The files that the portal and the API both hand out."""

from datetime import date

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from markets.common.actors import Actor
from markets.common.api.files import XML, ZIP
from markets.common.pipe.kit import kit_files
from markets.common.pipe.values import day_text
from markets.common.portal.downloads import attachment
from markets.common.tables.containers import pack
from markets.messaging.pipe.queries import files_of, files_received_on, partner_of, results_of


def acknowledgement(actor: Actor, id: int) -> HttpResponse:
    file = get_object_or_404(files_of(actor), pk=id)
    return attachment(file.fa_name, file.fa, XML)


def acknowledgements(actor: Actor, day: date) -> HttpResponse:
    files = files_received_on(actor, day).defer(None).order_by("id")
    content = pack((file.fa_name, file.fa) for file in files.iterator(100))
    return attachment(f"FA_{day_text(day)}.zip", content, ZIP)


def notification(actor: Actor, day: date, market: str) -> HttpResponse:
    if (results := results_of(actor, day).get(market.upper())) is None:
        raise Http404
    return attachment(results.file_name, results.write(partner_of(actor)), XML)


def notifications(actor: Actor, day: date) -> HttpResponse:
    results = results_of(actor, day).values()
    content = pack((each.file_name, each.write(partner_of(actor))) for each in results)
    return attachment(f"BidNotification_{day_text(day)}.zip", content, ZIP)


def schemas(actor: Actor) -> HttpResponse:
    return attachment("congrua-pipe.zip", pack(kit_files()), ZIP)
