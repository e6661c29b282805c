import csv
from io import BytesIO, StringIO
from xml.sax.saxutils import escape

import openpyxl
from django.urls import reverse
from lxml import etree, html

from markets.common.models import Notice
from markets.common.tables import Records
from markets.messaging.mail import send_due_mail
from markets.registry.models import Operator, Unit
from markets.registry.services.operators import suspend
from nominations.entsoe.receiving import submit_schedule
from nominations.services.submit import submit_nominations
from tests.market import DAY, STAFF, upload
from tests.nominations.test_entsoe import schedule, series

NAME = '=1+1<evil a="b">&amp;{{7}}%s'


def test_markup_and_formulas_in_names_stay_text_in_pages_mails_xml_and_spreadsheets(
    market, client, mailoutbox
):
    Operator.objects.update(name=NAME)
    Unit.objects.update(name=NAME)
    alfa = market.actor("ALFA")
    row = {"unit": NAME, "period": 1, "nomination_mw": "1"}
    sent = submit_nominations(alfa, Records([row], NAME), DAY).pk
    suspend(STAFF, Operator.objects.get(code="ALFA"), NAME)
    notice = Notice.objects.get(operator="ALFA").pk
    tables = [reverse("registry:units", args=[DAY]), reverse("messaging:submissions")]
    pages = {
        "ALFA": [
            *tables,
            reverse("messaging:submission", args=[sent]),
            reverse("messaging:notice", args=[notice]),
        ],
        None: [
            reverse("admin:registry_operator_changelist"),
            reverse("admin:common_journalentry_changelist"),
            reverse("admin:common_submission_change", args=[sent]),
            reverse("admin:common_notice_change", args=[notice]),
        ],
    }

    for operator, paths in pages.items():
        client.force_login(market.user(operator))
        for path in paths:
            page = html.fromstring(client.get(path).text)
            assert NAME in page.find(".//main").text_content(), path
            assert page.find(".//evil") is None, path

    send_due_mail()
    (mail,) = mailoutbox
    assert NAME in mail.body
    assert mail.message().get_content_type() == "text/plain"

    _, answer = submit_schedule(alfa, upload(schedule(series({1: "5"}, unit=escape(NAME)))))
    assert NAME in "".join(etree.fromstring(answer).itertext())
    assert b"<evil" not in answer

    for path in tables:
        lines = csv.reader(StringIO(client.get(path, {"download": "csv"}).text))
        assert {cell for line in lines for cell in line if NAME in cell} == {f"'{NAME}"}
        sheet = openpyxl.load_workbook(
            BytesIO(client.get(path, {"download": "xlsx"}).content)
        ).active
        assert {cell.data_type for line in sheet for cell in line if cell.value == NAME} == {"s"}
