"""A route for every kind of document, made from its declaration alone."""

from typing import Any

from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from markets.common.api.fields import DAY_OF_TABLE, OF_ANY_TABLE
from markets.common.api.serializers import AcknowledgementSerializer
from markets.common.api.views import TableEndpoint
from markets.common.intake.kinds import all_kinds
from markets.common.intake.taking import rehearsing
from markets.common.models import Submission
from markets.common.tables import Document, Layout


class AnyTable(TableEndpoint):
    write_parameters = {**DAY_OF_TABLE, **OF_ANY_TABLE}
    # For the schema. The rows have the columns of their kind.
    layout = Layout(())
    table_name = "Any"

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if not (kind := all_kinds().get(kwargs["kind"])):
            raise Http404
        self.takes, self.layout = kind, kind.layout

    def submit(self, document: Document, *args: Any, **kwargs: Any) -> Submission:
        """Takes a table of any kind, by the name that its acknowledgements have as `kind`."""
        del kwargs["kind"]
        return super().submit(document, *args, **kwargs)


class TablePreviewSerializer(AcknowledgementSerializer):
    has_document = None  # type: ignore[assignment]

    class Meta(AcknowledgementSerializer.Meta):
        fields = read_only_fields = tuple(  # type: ignore[assignment]
            name
            for name in AcknowledgementSerializer.Meta.fields
            if name not in ("id", "has_document")
        )


class TablePreviews(AnyTable):
    serializer_class = TablePreviewSerializer
    replays = False

    @extend_schema(description="The acknowledgement that this table would get. Nothing is stored.")
    def post(self, request: Request, **url: Any) -> Response:
        with rehearsing():
            return self.answer(self.submit(self.document(), **url, **self.arguments))
