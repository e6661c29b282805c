"""A fault is stored once, and read in any language."""

from decimal import Decimal

import pytest
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext
from hypothesis import given
from hypothesis import strategies as st

from markets.balancing.models import Offers
from markets.balancing.rules.breaches import breach
from markets.balancing.rules.notices import notice
from markets.balancing.rules.values import Purpose, Scope, Service
from markets.balancing.services.offers import submit_offers
from markets.common.faults import Fault, in_language
from markets.common.models import Notice
from markets.common.portal.formats import figure
from markets.messaging.wording import in_words
from markets.timetable.wording import summary_label
from tests.market import EVE, accepted, at, upload
from tests.markets.balancing.site.building import OFFER_HEADER, offer_text


@pytest.fixture
def in_italian():
    with translation.override("it"):
        yield


@pytest.mark.parametrize(
    ("name", "stored", "read"),
    [
        ("missing_eur", "38430.00", "38.430,00"),
        ("room", "-1200.500", "-1.200,500"),
        ("room", "0.001", "0,001"),
        ("limit", 1_000_000, "1.000.000"),
        ("cap", 4000, "4000"),
        ("day", "2026-03-09", "09/03/2026"),
        ("at", "2026-03-09 12:00", "09/03/2026 12:00"),
        ("step", "GR1 sell", "GR1 in vendita"),
        ("lengths", "15, 60", "15, 60"),
        # What the sender wrote, and names, must be found again as they are.
        ("value", "1.200", "1.200"),
        ("value", "2026-02-30", "2026-02-30"),
        ("code", "2026.1", "2026.1"),
        ("offer", "1.5", "1.5"),
        ("order", 123456, "123456"),
    ],
)
def test_facts_take_italian_marks_and_english_keeps_them_as_stored(name, stored, read):
    with translation.override("it"):
        assert in_language(name, stored, gettext) == read
    with translation.override("en"):
        assert in_language(name, stored, gettext) == str(stored)


@given(st.integers(-(10**15), 10**15), st.integers(1, 6))
def test_a_figure_in_a_message_reads_as_it_does_in_a_table(scaled, decimals):
    value = Decimal(scaled).scaleb(-decimals)
    with translation.override("it"):
        assert in_language("amount", f"{value:f}", gettext) == figure(value)


def test_balancing_terms_are_put_into_italian(in_italian):
    missing = notice("offer_missing", 7, Scope.AS, Purpose.BUY).fault
    assert missing.cause(gettext) == "All'ora 7 manca AS in acquisto."
    for service in Service:
        facts = {"zone": "SUD", "hour": 1, "unmet": "1.000", "reported": "0.000"}
        told = breach("need_misreported", service=str(service), **facts).cause(gettext)
        assert service not in told.replace(":", " ").split()


def test_an_acknowledgement_stored_in_english_is_read_in_italian(market, client):
    sent = market.nominate("ALFA", {"A_GAS": 10})
    message = "The guarantee capacity falls short by %(missing_eur)s €."
    sent.fault_data = sent.as_data([Fault("short", message, {"missing_eur": "38430.00"}, 2)])
    sent.fault_count = 1
    sent.save()
    user = market.user("ALFA")
    user.language = "it"
    user.save()
    client.force_login(user)
    assert "38.430,00 €" in client.get(reverse("messaging:submission", args=[sent.pk])).text
    assert sent.faults[0].cause() == "The guarantee capacity falls short by 38430.00 €."


def test_a_run_is_named_and_summed_up_in_italian(in_italian):
    summary = {"offers": 320000, "gap": 5e-05, "source": "selected", "suspended": ["ALFA"]}
    assert summary_label(summary) == (
        "offerte: 320.000, scarto dall'ottimo: 0,00005, origine: selezione di Congrua, "
        "sospesi: ALFA"
    )
    facts = {"job": "day-ahead-auction", "gate": "MGP", "day": "2026-03-10", "error": "x"}
    assert (
        "Asta del giorno prima"
        in in_words(Notice(kind="timetable/run_failed", facts=facts)).subject
    )


def test_the_admin_names_a_link_and_writes_a_table_in_italian(market, client):
    offers = OFFER_HEADER + offer_text(unit="A_GAS", GR1_sell="1200.5,99")
    accepted(submit_offers(market.actor("ALFA"), upload(offers), market="predefined"))
    staff = market.user(None)
    staff.language = "it"
    staff.save()
    client.force_login(staff)
    page = client.get(reverse("admin:balancing_offers_change", args=[Offers.objects.get().pk])).text
    assert "1.200,500" in page
    assert "Submission" not in page
    assert (
        reverse("admin:common_submission_change", args=[Offers.objects.get().submission_id]) in page
    )


def test_a_stored_notice_has_an_italian_instant(in_italian):
    facts = {"day": "2026-03-10", "session": "MGP", "until": "2026-03-09 12:30", "reason": "x"}
    words = in_words(Notice(kind="auctions/reopened", facts=facts, updated_at=at(EVE, 12)))
    assert words.subject.startswith("10/03/2026: ")
    assert "09/03/2026 12:30" in words.body
