"""ALFA owes 36,500 € for the week of 2 March, by Sunday the 15th."""

from datetime import date
from decimal import Decimal

import pytest
from django.contrib.messages import get_messages
from django.urls import reverse

from guarantees.cover.services.payments import record_payment
from markets.common.faults import Forbidden
from markets.common.models import Notice
from markets.ledger.models import LedgerLine
from settlement.statements.services.charges import charge_for_lateness
from tests.admin_client import AdminClient, refusals
from tests.api import Api
from tests.guarantees.funding import fund
from tests.market import STAFF, at
from tests.settlement.statements.billing import LAST_MONDAY, MONDAY, NEXT_MONDAY, bill, close_on

WEEK = {"operator": "ALFA", "share": "markets", "week": "2026-03-04"}


@pytest.fixture
def market(market):
    fund(market, "ALFA", 100_000, vat=0)
    bill(LAST_MONDAY, -365)
    close_on(market, MONDAY)
    return market


def dues(market):
    rows = Api.of(market, "ALFA").rows("settlement-dues/")
    return [(r["balance_eur"], r["overdue_eur"], r["due_by"], r["state"]) for r in rows]


def told(page):
    return str(list(get_messages(page.wsgi_request))[-1])


def test_an_overdue_week_is_on_the_desk_and_in_staffs_list_with_one_notice(market, client):
    notices = Notice.objects.filter(kind="statements/overdue")
    close_on(market, date(2026, 3, 15))
    assert dues(market) == [("-36500.00", "0.00", "2026-03-15", "to-pay")]
    assert not notices.exists()

    close_on(market, NEXT_MONDAY)
    record_payment(STAFF, "ALFA", "markets", LAST_MONDAY, Decimal(500))
    close_on(market, date(2026, 3, 17))
    assert dues(market) == [("-36000.00", "-36000.00", "2026-03-15", "overdue")]
    assert [(n.operator, n.updated_at) for n in notices.all()] == [("ALFA", at(NEXT_MONDAY, 0))]
    client.force_login(market.user("ALFA"))
    assert "36,000.00 € for the week of Mon 2 Mar 2026" in client.get(reverse("desk")).text
    client.force_login(market.user(None))
    assert "Overdue payments: 1, for 36,000.00 €" in client.get(reverse("desk")).text
    assert "operator=ALFA&amp;share=markets&amp;week=2026-03-02" in (
        client.get(reverse("statements:dues")).text
    )


def test_a_correction_to_a_paid_week_is_due_with_the_statement_that_bills_it(market):
    record_payment(STAFF, "ALFA", "markets", LAST_MONDAY, Decimal(36_500))
    market.jump(at(date(2026, 3, 25), 9))
    bill(LAST_MONDAY, -366)
    assert dues(market) == [("-100.00", "0.00", "2026-04-05", "to-pay")]
    market.jump(at(date(2026, 4, 6), 0))
    assert dues(market) == [("-100.00", "-100.00", "2026-03-15", "overdue")]


@pytest.mark.both_databases
def test_the_penalty_is_charged_once_and_no_day_bears_interest_twice(market):
    staff, action = AdminClient(market.user(None)), "statements_latecharge_new"
    assert "nothing to charge" in refusals(staff.act(action, **WEEK))["week"][0]

    market.jump(at(date(2026, 3, 25), 9))
    form = staff.get(reverse(f"admin:{action}"), WEEK).text
    assert "a penalty of 365.00 € and interest of 20.00 €. Late days: 10." in form
    assert told(staff.act(action, **WEEK)) == (
        "ALFA, MGP/MI, week of Mon 2 Mar 2026. "
        "Charged: a penalty of 365.00 € and interest of 20.00 €."
    )
    assert refusals(staff.act(action, **WEEK))
    market.jump(at(date(2026, 3, 28), 9))
    assert not refusals(staff.act(action, **WEEK))

    charged = LedgerLine.objects.filter(reference="2026-03-02").order_by("id")
    assert [(line.day.day, line.item, line.gross_eur) for line in charged] == [
        (25, "penalty", -365),
        (25, "late-interest", -20),
        (28, "late-interest", -6),
    ]
    with pytest.raises(Forbidden):
        charge_for_lateness(market.actor("ALFA"), "ALFA", "markets", LAST_MONDAY)


def test_recording_a_payment_shows_what_is_due_and_says_what_it_did(market):
    staff, url = AdminClient(market.user(None)), reverse("admin:cover_payment_new")
    assert "36,500.00" in staff.get(url).text
    assert staff.get(url, WEEK | {"week": "soon"}).status_code == 200
    chosen = staff.get(url, WEEK)
    assert "36,500.00 € are left to pay." in chosen.text
    assert chosen.context["form"].initial["amount_eur"] == 36_500

    week = "ALFA, MGP/MI, week of Mon 2 Mar 2026."
    assert told(staff.act("cover_payment_new", **WEEK, amount_eur="500")) == (
        f"{week} Received: 500.00 €. 36,000.00 € are left to pay. A part payment frees no cover."
    )
    assert told(staff.act("cover_payment_new", **WEEK, amount_eur="36000")).startswith(
        f"{week} Received: 36,000.00 €. The week is paid in full."
    )
    assert dues(market) == []
