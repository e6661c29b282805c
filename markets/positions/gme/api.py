from http import HTTPStatus

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import ChoiceField

from markets.common.api.days import ENDS, ends_in
from markets.common.api.fields import DayField
from markets.common.api.files import BINARY, XML, FileEndpoint, file_request
from markets.common.api.parsers import FILE_TYPES, MultipartParser, file_parsers
from markets.common.api.serializers import AcknowledgementSerializer
from markets.common.api.views import acknowledged
from markets.positions.gme.downloads import CONTENT_TYPES, FILE_FORMATS, results_download
from markets.positions.gme.formats.datasets import AUCTIONS, DATASETS, PRICES
from markets.positions.gme.services.awards import import_awards
from markets.positions.gme.services.results import import_results
from markets.positions.models import DAY_AHEAD_SESSION

MEDIA_TYPES = (XML, "text/xml", *FILE_TYPES)
_ROWS = {"type": "array", "items": {"type": "object"}}
_FILES = {
    (HTTPStatus.OK.value, content_type): _ROWS if name == "json" else BINARY
    for name, content_type in CONTENT_TYPES.items()
}


class Results(FileEndpoint):
    parser_classes = (MultipartParser, *file_parsers("application/json", *MEDIA_TYPES))
    parameters = {
        "dataset": ChoiceField(list(DATASETS), default=PRICES.name),
        "session": ChoiceField(AUCTIONS, default=DAY_AHEAD_SESSION),
        **ENDS,
        "format": ChoiceField(FILE_FORMATS, default="xml"),
    }
    write_parameters = {
        "session": ChoiceField(
            AUCTIONS, default=DAY_AHEAD_SESSION, help_text="For a file that names none."
        ),
        "first_day": DayField(required=False, help_text="Earlier days are left out."),
        "last_day": DayField(required=False, help_text="Later days are left out."),
    }

    @extend_schema(responses=_FILES)
    def get(self, request: Request) -> HttpResponse:
        """Results, imported or cleared here, in GME's formats. Days of XML come as a zip."""
        asked, ends = self.arguments, ends_in(self.query)
        return results_download(asked["dataset"], asked["session"], *ends, asked["format"])

    @file_request(*MEDIA_TYPES)
    @extend_schema(responses={201: AcknowledgementSerializer})
    def post(self, request: Request) -> Response:
        """Imports GME's prices, volumes, transits, limits or totals. For staff.

        It takes the XML downloads, a yearly workbook, and the results API's CSV or JSON, also in
        a zip. A session that gets prices, volumes or transits is no longer cleared here.
        """
        return acknowledged(import_results(self.actor, self.upload(), **self.arguments))


class Awards(FileEndpoint):
    parser_classes = (MultipartParser, *file_parsers(*MEDIA_TYPES))

    @file_request(*MEDIA_TYPES)
    @extend_schema(responses={201: AcknowledgementSerializer})
    def post(self, request: Request) -> Response:
        """Imports a desk's results on the real market as its positions. For staff.

        It takes `BidNotification` files and the public offers table, also in a zip. Of the table,
        only the offers of registered units count.
        """
        return acknowledged(import_awards(self.actor, self.upload()))


urlpatterns = [
    path("gme/awards/", Awards.as_view(), name="gme-awards"),
    path("gme/results/", Results.as_view(), name="gme-results"),
]
