"""An acknowledgement says what happened, in the same words in every market."""

import json
from datetime import timedelta

import pytest
from django.urls import reverse

from guarantees.accounts.services.offers import revoke_cet_offers
from markets.auctions.services.submit import revoke_offers, submit_offers
from markets.common.models import KeptDocument, Submission
from markets.common.tables import Records
from markets.messaging.webhooks.models import Delivery, Webhook
from nominations.models import Nomination
from nominations.services.submit import submit_nominations
from tests.api import ROOT, Api, refusal
from tests.guarantees.accounts.desk import Desk
from tests.market import DAY, EVE, Market, accepted, at, codes, upload
from tests.markets.balancing.site.building import Balancing, offer_text
from tests.markets.messaging.pipe.files import FA, document, sample_item

ROWS = {"rows": [{"day": str(DAY), "unit": "A_GAS", "period": 1, "nomination_mw": "10"}]}


def counts(sent):
    return sent.stored_count, sent.unchanged_count, sent.revoked_count


def test_nominations_count_what_was_repeated_and_revoked(market):
    accepted(market.nominate("ALFA", {"A_GAS": 10, "A_SUN": 5}, periods=[1, 2]))
    rows = "A_GAS,1,10,\nA_GAS,2,11,\nA_SUN,1,,revoke\nA_SUN,3,,revoke"
    table = upload(f"unit,period,nomination_mw,action\n{rows}")
    sent = accepted(submit_nominations(market.actor("ALFA"), table, DAY))
    # Revoking what doesn't stand changes nothing.
    assert counts(sent) == (4, 2, 1)
    assert (sent.subject, sent.subjects, sent.subject_count) == ("unit", ["A_GAS", "A_SUN"], 2)


def test_margins_count_a_withdrawn_pair(market):
    accepted(market.margins("unit,period,min_mw,max_mw\nA_GAS,,0,100"))
    sent = accepted(market.margins("unit,period,min_mw,max_mw\nA_GAS,1,,\nA_GAS,2,0,100"))
    assert counts(sent) == (2, 1, 1)


def test_a_revocation_counts_the_offers_that_it_removes(db):
    alfa = Market.small(at(EVE, 11)).actor("ALFA")
    rows = "".join(f"A_GAS,sell,60,{hour},5,50\n" for hour in (1, 2, 3))
    accepted(
        submit_offers(alfa, upload(f"portfolio,side,minutes,period,quantity_mw,price\n{rows}"), DAY)
    )
    assert counts(accepted(revoke_offers(alfa, DAY, "MGP", ["A_GAS"]))) == (1, 0, 3)


def test_balancing_counts_the_steps_of_a_withdrawn_hour(market):
    day = Balancing(market).ready()
    accepted(day.offer(offer_text(1) + offer_text(2)))
    assert counts(accepted(day.offer(offer_text(1) + "A_FLEX,2,,,,\n"))) == (9, 8, 8)


def test_a_changed_predefined_offer_is_not_the_same_as_before_and_has_no_day(market):
    day = Balancing(market).ready()
    accepted(day.offer(market="predefined"))
    assert counts(accepted(day.offer(market="predefined"))) == (8, 8, 0)
    changed = accepted(day.offer(offer_text(GR1_sell="11,100"), "predefined"))
    assert (counts(changed), changed.flow_days) == ((8, 0, 0), [])


def test_a_predefined_auction_offer_has_no_day(db):
    alfa = Market.small(at(EVE, 11)).actor("ALFA")
    table = "portfolio,side,minutes,period,quantity_mw,price,predefined\nA_GAS,sell,60,1,5,50,yes"
    assert accepted(submit_offers(alfa, upload(table), DAY)).flow_days == []


def test_a_kind_without_days_takes_none_from_the_address(market):
    rows = {"rows": [{"operator": "NEW"}]}
    assert Api.of(market, None).post("tables/operators/", rows, day=DAY).json()["flow_days"] == []


def test_cet_offers_count_those_that_a_table_or_a_revocation_drops(db):
    desk = Desk()
    accepted(desk.offer("A_GAS,sell,60,1,5,50", "A_GAS,sell,60,2,5,50"))
    assert counts(accepted(desk.offer("A_GAS,sell,60,1,5,50"))) == (1, 1, 1)
    revoked = revoke_cet_offers(desk.actors["ALFA"], DAY)
    assert (revoked.revoked_count, revoked.subjects) == (1, ["A_GAS"])


def test_days_that_follow_each_other_make_one_span(db):
    market = Market.small(at(EVE, 11))
    days = [DAY + timedelta(n) for n in (3, 0, 1)]
    rows = [
        {"day": day, "unit": "A_GAS", "period": 1, "min_mw": "0", "max_mw": "9"} for day in days
    ]
    sent = Api.of(market, "TERNA").post("margins/", {"rows": rows}).json()
    spans = [("2026-03-10", "2026-03-11"), ("2026-03-13", "2026-03-13")]
    assert sent["flow_days"] == [
        {"first_day": first, "last_day": last, "first": first, "last": last}
        for first, last in spans
    ]


def test_json_is_kept_byte_for_byte_and_once_however_often_it_comes(market):
    api, body = Api.of(market, "ALFA"), b"\xef\xbb\xbf " + json.dumps(ROWS, indent=3).encode()
    ids = [api.post("nominations/", body).json()["id"] for _ in range(2)]
    for each in ids:
        kept = api.client.get(f"{ROOT}submissions/{each}/document/")
        assert (kept.content, kept["Content-Type"]) == (body, "application/octet-stream")
        assert f"document-{each}.json" in kept["Content-Disposition"]
    assert KeptDocument.objects.filter(operator="ALFA").count() == 1


def test_rows_from_no_file_are_kept_as_the_api_would_take_them(market):
    rows = [{"day": DAY, "unit": "A_GAS", "period": 1, "nomination_mw": "10"}]
    sent = accepted(submit_nominations(market.actor("ALFA"), Records(rows)))
    again = Api.of(market, "ALFA").post("nominations/", sent.document.content).json()
    assert (again["status"], again["unchanged_count"]) == ("Accept", 1)


def test_each_party_to_a_pce_step_gets_its_fa_and_event_and_only_its_own_document(db):
    desk = Desk()
    for operator in ("ALFA", "BETA"):
        hook = "https://hooks.example.org/"
        Webhook.objects.create(operator_id=operator, url=hook, event_types=["acknowledgement"])
    deal, beta = desk.request(-5), Api.of(desk.market, "BETA")
    assert beta.post(f"pce-transactions/{deal.pk}/refuse/").status_code == 200

    events = [json.loads(each.body) for each in Delivery.objects.order_by("id")]
    assert [(e["operator"], e["data"]["kind"], e["data"]["status"]) for e in events] == [
        ("ALFA", "pce-request", "Accept"),
        ("BETA", "pce-refusal", "Accept"),
        ("ALFA", "pce-request", "Reject"),
    ]
    told = Submission.objects.get(pk=events[2]["data"]["id"])
    assert (told.subjects, told.day_spans, told.document) == (["deal-1"], [(DAY, DAY)], None)
    fa = FA(Api.of(desk.market, "ALFA").client.get(f"{ROOT}submissions/{told.pk}/fa/").content)
    assert (fa.status, fa.reasons) == ("Reject", ["refused"])


def test_all_that_a_pipe_file_causes_leads_to_that_file(db):
    desk = Desk()
    content = document(sample_item("pce-requests"), sample_item("cet-offers"))
    Api.of(desk.market, "ALFA").client.post(f"{ROOT}pipe/files/", content, "application/xml")
    filed = Submission.objects.filter(operator="ALFA")
    assert {each.kind: each.document.content for each in filed} == {
        "pce-request": content,
        "cet-offers": content,
    }


def test_a_preview_is_the_acknowledgement_and_keeps_nothing(market):
    api, before = Api.of(market, "ALFA"), Submission.objects.count()
    preview = api.post("tables/nominations/previews/", ROWS).json()
    assert (preview["status"], preview["stored_count"], preview["subjects"]) == (
        "Accept",
        1,
        ["A_GAS"],
    )
    assert (Submission.objects.count(), Nomination.objects.count()) == (before, 0)
    assert not KeptDocument.objects.filter(operator="ALFA").exists()


@pytest.mark.parametrize(("kind", "status"), [("operators", 403), ("no-such-kind", 404)])
def test_the_doors_for_any_kind_take_only_what_the_sender_may_send(market, client, kind, status):
    client.force_login(market.user("ALFA"))
    assert client.get(reverse("messaging:send", args=[kind])).status_code == status
    assert refusal(Api.of(market, "ALFA").post(f"tables/{kind}/", ROWS))[0] == status
    listed = client.get(reverse("messaging:kinds")).content.decode()
    assert reverse("messaging:send", args=["nominations"]) in listed
    assert reverse("messaging:send", args=[kind]) not in listed


def test_a_file_with_an_unreadable_cell_is_taken_in_part_when_told(market):
    day = Balancing(market).ready()
    table = offer_text(1) + offer_text(2, GR2_sell="ten,120")
    sent = day.offer(table, all_or_nothing=False)
    assert (sent.status, sent.stored_count, codes(sent)) == ("Partial", 8, ["not_a_number"])


def test_the_page_for_any_kind_takes_a_day_for_rows_that_name_none(market, client):
    client.force_login(market.user("ALFA"))
    market.jump(at(EVE, 14, 2) + timedelta(seconds=30))
    page, cells = (
        reverse("messaging:send", args=["nominations"]),
        "unit,period,nomination_mw\nA_GAS,1,5",
    )
    assert "be read" in client.post(page, {"cells": cells, "day": "soon"}).text
    assert "9 Mar 2026, 14:02:3" in client.post(page, {"cells": cells, "day": DAY}).text
    assert Nomination.objects.get().day == DAY
