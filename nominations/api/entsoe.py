from http import HTTPStatus

from django.http import HttpResponse, HttpResponseBase
from rest_framework.request import Request

from markets.common.api.files import (
    XML,
    DayFileEndpoint,
    FileEndpoint,
    day_file_answers,
    file_answers,
    file_request,
)
from markets.common.models import Submission
from nominations.entsoe.downloads import reports_zip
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


class Confirmation(DayFileEndpoint):
    @day_file_answers(XML)
    def get(self, request: Request) -> HttpResponseBase:
        """The rectified nominations of a flow day, as an ENTSO-E Confirmation."""
        if span := self.asked_range():
            return reports_zip(self.actor, "confirmation", span)
        return HttpResponse(Report(self.actor, **self.arguments).confirmation(), XML)


class AnomalyReport(DayFileEndpoint):
    @day_file_answers(XML)
    def get(self, request: Request) -> HttpResponseBase:
        """What the checks changed on a flow day and why, as an ENTSO-E Anomaly report."""
        if span := self.asked_range():
            return reports_zip(self.actor, "anomalies", span)
        return HttpResponse(Report(self.actor, **self.arguments).anomalies(), XML)
