import csv
import re

import pytest
from django.urls import reverse

from markets.common.actors import Role
from markets.common.models import Notice
from markets.common.outbox import post_notices
from markets.registry.services.links import submit_link_limits
from nominations.services.submit import submit_nominations
from tests.market import DAY, EVE, accepted, at, upload

NOTICES = reverse("messaging:notices")


def rows(response):
    return list(csv.DictReader(response.text.splitlines()))


def tell(operator, reason, minute=0, key="one"):
    facts = {operator: {"suspended": True, "reason": reason}}
    post_notices("registry/suspension", key, facts, at(EVE, 14, minute))
    return Notice.objects.get(operator=operator, key=key)


def mark_read_form(page):
    return dict(re.findall(r'name="(seen_up_to|notice)" value="([^"]*)"', page.text))


def unread():
    return set(Notice.objects.filter(read_at=None))


@pytest.fixture
def alfa(market, client):
    client.force_login(market.user("ALFA"))
    return client


def test_a_notice_shows_its_words_as_text_and_reading_it_changes_nothing(alfa):
    notice = tell("ALFA", "Cover <b>short</b>")
    page = alfa.get(reverse("messaging:notice", args=[notice.pk]))
    assert "Reason: Cover &lt;b&gt;short&lt;/b&gt;" in page.text
    assert unread() == {notice}


def test_a_notice_writes_a_day_as_the_portal_does(market, alfa):
    market.delegate("A_FARM")
    page = alfa.get(reverse("messaging:notice", args=[Notice.objects.get(operator="ALFA").pk]))
    assert "10 Mar 2026 to 9 Apr 2026" in page.text


def test_the_header_counts_the_operators_own_unread_notices(alfa):
    tell("ALFA", "First")
    tell("ALFA", "Second", key="two")
    tell("BETA", "Third")
    assert '<span class="count">2<' in alfa.get(reverse("status")).text
    assert len(rows(alfa.get(NOTICES, {"download": "csv", "state": "unread"}))) == 2


def test_marking_one_notice_leaves_the_others(alfa):
    first, second = tell("ALFA", "First"), tell("ALFA", "Second", key="two")
    form = mark_read_form(alfa.get(reverse("messaging:notice", args=[first.pk])))
    alfa.post(reverse("messaging:mark_read"), form)
    assert unread() == {second}


def test_marking_all_leaves_later_news_and_other_operators_unread(alfa):
    tell("ALFA", "First")
    tell("ALFA", "Second", key="two")
    theirs = tell("BETA", "Third")
    form = mark_read_form(alfa.get(NOTICES))
    updated = tell("ALFA", "Second, and worse", minute=1, key="two")
    alfa.post(reverse("messaging:mark_read"), form)
    assert unread() == {updated, theirs}


def test_a_viewer_reads_notices_but_cannot_mark_them(market, client):
    notice = tell("ALFA", "First")
    client.force_login(market.user("ALFA", Role.VIEWER))
    assert mark_read_form(client.get(NOTICES)) == {}
    form = {"seen_up_to": notice.updated_at.isoformat()}
    assert client.post(reverse("messaging:mark_read"), form).status_code == 403
    assert unread() == {notice}


def test_an_incomplete_form_marks_nothing_and_says_so(alfa):
    notice = tell("ALFA", "First")
    assert "incomplete" in alfa.post(reverse("messaging:mark_read"), follow=True).text
    assert unread() == {notice}


def test_another_operators_notices_and_acknowledgements_do_not_exist(market, alfa):
    notice, submission = tell("BETA", "First"), market.nominate("BETA", {"B_GAS": 1})
    for url in (
        reverse("messaging:notice", args=[notice.pk]),
        reverse("messaging:submission", args=[submission.pk]),
        reverse("messaging:submission_file", args=[submission.pk, "csv"]),
    ):
        assert alfa.get(url).status_code == 404
    assert rows(alfa.get(reverse("messaging:submissions"), {"download": "csv"})) == []


def test_a_rejection_gives_row_column_and_cause_on_its_page_and_in_its_file(market, client):
    table = "unit,period,nomination_mw\nA_GAS,1,10\nA_GAS,2,much\n"
    submission = submit_nominations(market.actor("ALFA"), upload(table, "day.csv"), DAY)
    client.force_login(market.user("ALFA", Role.VIEWER))
    page = client.get(reverse("messaging:submission", args=[submission.pk]))
    assert "Nothing was stored" in page.text
    assert "much" in page.text
    [line] = rows(client.get(reverse("messaging:submission_file", args=[submission.pk, "csv"])))
    told = [line[name] for name in ("status", "file", "finding", "row", "column")]
    assert told == ["Reject", "day.csv", "fault", "3", "nomination_mw"]
    assert "much" in line["cause"]


def test_the_file_of_a_clean_acknowledgement_still_gives_its_outcome(market, alfa):
    submission = accepted(market.nominate("ALFA", {"A_GAS": 10}, periods=(1, 2)))
    [line] = rows(alfa.get(reverse("messaging:submission_file", args=[submission.pk, "csv"])))
    assert (line["status"], line["stored"], line["cause"]) == ("Accept", "2", "")
    unknown_format = reverse("messaging:submission_file", args=[submission.pk, "pdf"])
    assert alfa.get(unknown_format).status_code == 404


@pytest.mark.parametrize("operator", ["ALFA", "DELTA", None])
def test_every_result_that_is_offered_downloads(market, client, operator):
    market.positions({"A_GAS": -10})
    client.force_login(market.user(operator))
    files = client.get(reverse("messaging:results", args=[DAY])).context["files"]
    assert files
    for url in (url for file in files for url in file.links.values()):
        assert client.get(url).headers["Content-Disposition"].startswith("attachment"), url


def test_an_acknowledgement_names_its_kind_in_words(market, client):
    submission = submit_link_limits(market.actor("TERNA"), upload("from_zone\nNORD\n"), DAY)
    client.force_login(market.user("TERNA"))
    assert (
        "<dd>Link limits</dd>"
        in client.get(reverse("messaging:submission", args=[submission.pk])).text
    )
    listed = client.get(reverse("messaging:submissions"), {"kind": "link-limits"}).text
    assert re.search(r"<td[^>]*>\s*Link limits\s*</td>", listed)
