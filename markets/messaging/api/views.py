from http import HTTPStatus
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BooleanField, ChoiceField

from markets.common.actors import Door, require_staff
from markets.common.api.fields import CodeField, InstantField
from markets.common.api.files import XML, file_answers
from markets.common.api.serializers import AcknowledgementSerializer
from markets.common.api.views import Endpoint, ListEndpoint
from markets.common.models import Notice, Submission
from markets.messaging import downloads
from markets.messaging.api import serializers
from markets.messaging.queries import notices_of, submissions_of
from markets.messaging.services import announce, mark_read
from markets.messaging.wording import in_words


class Notices(ListEndpoint):
    serializer_class = serializers.NoticeSerializer
    filters = {
        "kind": CodeField(),
        "unread": BooleanField(source="read_at__isnull"),
        "updated_from": InstantField(source="updated_at__gte"),
    }

    def rows(self) -> QuerySet[Notice]:
        """The operator's notices, newest first. Later news updates one, and makes it unread."""
        return notices_of(self.actor)

    def complete(self, page: list[Notice]) -> list[dict[str, Any]]:
        return [{"notice": notice, "wording": in_words(notice)} for notice in page]


class ReadNotices(Endpoint):
    serializer_class = serializers.MarkedSerializer

    @extend_schema(request=serializers.ReadingSerializer)
    def post(self, request: Request) -> Response:
        """Marks notices as read, for the whole operator."""
        ids = self.body(serializers.ReadingSerializer)["ids"]
        return self.answer({"marked_count": mark_read(self.actor, ids)})


class Announcements(Endpoint):
    serializer_class = serializers.AnnouncedSerializer

    @extend_schema(
        request=serializers.AnnouncementSerializer, responses={201: serializers.AnnouncedSerializer}
    )
    def post(self, request: Request) -> Response:
        """Sends a notice to every operator. For staff."""
        require_staff(self.actor)
        count = announce(self.actor, **self.body(serializers.AnnouncementSerializer))
        return self.answer({"operator_count": count}, HTTPStatus.CREATED)


class Submissions(ListEndpoint):
    serializer_class = AcknowledgementSerializer
    filters = {
        "kind": CodeField(),
        "status": ChoiceField(Submission.Status.values),
        "door": ChoiceField(Door.values),
        "received_from": InstantField(source="received_at__gte"),
        "received_before": InstantField(source="received_at__lt"),
    }

    def rows(self) -> QuerySet[Submission]:
        """The acknowledgement of each table that the operator sent by any door, newest first."""
        return submissions_of(self.actor)


class OneSubmission(Endpoint):
    serializer_class = AcknowledgementSerializer

    def get(self, request: Request, id: int) -> Response:
        """The acknowledgement of one table."""
        return self.answer(get_object_or_404(submissions_of(self.actor), pk=id))


class FunctionalAcknowledgement(Endpoint):
    @file_answers(XML)
    def get(self, request: Request, id: int) -> HttpResponse:
        """The same acknowledgement as an XML FA, whichever door the document came by."""
        sent = get_object_or_404(submissions_of(self.actor), pk=id)
        return downloads.functional_acknowledgement(sent)


class SentDocument(Endpoint):
    @file_answers(downloads.ANY_FILE)
    def get(self, request: Request, id: int) -> HttpResponse:
        """The document as it was sent, where `has_document` is true."""
        return downloads.document(get_object_or_404(submissions_of(self.actor), pk=id))
