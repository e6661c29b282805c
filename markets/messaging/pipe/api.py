from http import HTTPStatus

from django.db.models import QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from markets.common import clock
from markets.common.api.fields import CodeField, DayField, InstantField
from markets.common.api.files import (
    BINARY,
    XML,
    ZIP,
    DayFileEndpoint,
    FileEndpoint,
    day_file_answers,
    file_answers,
    file_request,
)
from markets.common.api.serializers import FaultSerializer, UsernameField, ViaField
from markets.common.api.views import Endpoint, ListEndpoint
from markets.common.models import Submission
from markets.common.portal.downloads import attachment
from markets.common.tables.containers import is_zip, pack
from markets.messaging.pipe import downloads
from markets.messaging.pipe.models import PipeFile
from markets.messaging.pipe.queries import files_of
from markets.messaging.pipe.services import receive


class PipeFileSerializer(serializers.ModelSerializer):
    faults = FaultSerializer(many=True, help_text="The first 100. A row is a line of the file.")
    notes = FaultSerializer(many=True, help_text="What the file holds that isn't used.")
    username = UsernameField(read_only=True)
    via = ViaField()

    class Meta:
        model = PipeFile
        fields = read_only_fields = (
            *("id", "operator", "username", "door", "name", "reference", "digest", "received_at"),
            *("status", "item_count", "refused_count", "fault_count", "faults", "notes", "via"),
        )


class Files(FileEndpoint, ListEndpoint):
    serializer_class = PipeFileSerializer
    filters = {
        "reference": CodeField(),
        "status": serializers.ChoiceField(Submission.Status.values),
        "received_from": InstantField(source="received_at__gte"),
        "received_before": InstantField(source="received_at__lt"),
    }

    def rows(self) -> QuerySet[PipeFile]:
        """The PIPE files that the operator has sent, newest first."""
        return files_of(self.actor)

    @file_request(XML, ZIP)
    @extend_schema(responses={(code, kind): BINARY for code in (200, 201) for kind in (XML, ZIP)})
    def post(self, request: Request) -> HttpResponse:
        """Takes a PIPE file and answers with its FA, or a zip of them and answers with a zip.

        The status is 201 if any item stands, and 200 if every FA is a rejection.
        """
        upload = self.upload()
        answers = receive(self.actor, upload)
        is_rejected = all(each.file.status == Submission.Status.REJECT for each in answers)
        status = HTTPStatus.OK if is_rejected else HTTPStatus.CREATED
        if is_zip(upload.content):
            content = pack((each.fa_name, each.file.fa) for each in answers)
            return attachment("FA.zip", content, ZIP, status)
        return attachment(answers[0].fa_name, answers[0].file.fa, XML, status)


class Acknowledgement(Endpoint):
    @file_answers(XML)
    def get(self, request: Request, id: int) -> HttpResponse:
        """The FA of one file."""
        return downloads.acknowledgement(self.actor, id)


class Acknowledgements(DayFileEndpoint):
    outlives_archive = True
    parameters = {"day": DayField(default=clock.today, help_text="Of receipt; today by default.")}

    @file_answers(ZIP)
    def get(self, request: Request) -> HttpResponseBase:
        """The FAs of all the files that were received on a day."""
        return downloads.acknowledgements(self.actor, self.arguments["day"], self.asked_range())


class Notification(DayFileEndpoint):
    @extend_schema(operation_id="pipe_notifications_of_market")
    @day_file_answers(XML)
    def get(self, request: Request, market: str) -> HttpResponseBase:
        """The operator's results in MGP, an MI auction, MSD or MB, as `BidNotification` items."""
        return downloads.notification(self.actor, self.arguments["day"], market, self.asked_range())


class Notifications(DayFileEndpoint):
    @file_answers(ZIP)
    def get(self, request: Request) -> HttpResponseBase:
        """A file of `BidNotification` items for each market in which the operator has results."""
        return downloads.notifications(self.actor, self.arguments["day"], self.asked_range())


class Schemas(Endpoint):
    @file_answers(ZIP)
    def get(self, request: Request) -> HttpResponse:
        """Congrua's XSDs of what it takes and of the FA, with samples."""
        return downloads.schemas(self.actor)


urlpatterns = [
    path("files/", Files.as_view(), name="pipe-files"),
    path("files/<int:id>/acknowledgement/", Acknowledgement.as_view(), name="pipe-acknowledgement"),
    path("acknowledgements/", Acknowledgements.as_view(), name="pipe-acknowledgements"),
    path("notifications/", Notifications.as_view(), name="pipe-notifications"),
    path("notifications/<slug:market>/", Notification.as_view(), name="pipe-notification"),
    path("schemas/", Schemas.as_view(), name="pipe-schemas"),
]
