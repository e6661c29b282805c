from http import HTTPStatus

from django.http import HttpResponse
from rest_framework.request import Request

from markets.common.api.fields import DAY_OR_TODAY
from markets.common.api.files import XML, FileEndpoint, file_answers, file_request
from markets.common.models import Submission
from nominations.entsoe.receiving import submit_schedule
from nominations.entsoe.reports import Report


class Schedules(FileEndpoint):
    @file_request(XML)
    @file_answers(XML, HTTPStatus.CREATED, HTTPStatus.OK)
    def post(self, request: Request) -> HttpResponse:
        """Takes an ENTSO-E Schedule, and answers with an Acknowledgement.

        The status is 201 if it stored the nominations, and 200 if the Acknowledgement rejects them.
        """
        sent, answer = submit_schedule(self.actor, self.upload())
        status = HTTPStatus.OK if sent.status == Submission.Status.REJECT else HTTPStatus.CREATED
        return HttpResponse(answer, XML, status)


class Confirmation(FileEndpoint):
    parameters = DAY_OR_TODAY

    @file_answers(XML)
    def get(self, request: Request) -> HttpResponse:
        """The rectified nominations of a flow day, as an ENTSO-E Confirmation."""
        return HttpResponse(Report(self.actor, **self.arguments).confirmation(), XML)


class AnomalyReport(FileEndpoint):
    parameters = DAY_OR_TODAY

    @file_answers(XML)
    def get(self, request: Request) -> HttpResponse:
        """What the checks changed on a flow day and why, as an ENTSO-E Anomaly report."""
        return HttpResponse(Report(self.actor, **self.arguments).anomalies(), XML)
