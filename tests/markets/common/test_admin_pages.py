"""Every admin page, so that a new one is covered without a word here."""

import re
from datetime import timedelta
from decimal import Decimal

import pytest
from django.contrib import admin
from django.db import transaction
from django.urls import reverse

from config.demo.models import RefusedScene
from guarantees.accounts.services.delegations import grant_delegation
from guarantees.cover.models import Share
from guarantees.cover.services.adjustments import post_adjustment
from guarantees.cover.services.payments import record_payment
from markets.balancing.services.secondary import submit_secondary_energy
from markets.common.admin import LedgerAdmin
from markets.common.admin.actions import RowAction
from markets.common.approvals.services import propose
from markets.common.models import Submission
from markets.continuous.services.booking import book_cover
from markets.continuous.services.orders import enter_order
from markets.messaging.pipe.services import receive
from markets.messaging.webhooks.services import add_webhook, send_test
from markets.positions.gme.services.results import import_results
from markets.registry.services.aggregation import switch_aggregation
from markets.timetable.services.schedule import move_gate
from nominations.entsoe.receiving import submit_schedule
from nominations.models import InstructionReport
from nominations.services.instructions import set_instruction
from nominations.services.notes import add_note
from settlement.statements.services.charges import charge_for_lateness
from settlement.statements.services.closing import close_due
from tests.admin_client import AdminClient, refusals
from tests.guarantees.accounts.desk import Desk
from tests.guarantees.cover.stories import confirm, declare
from tests.guarantees.funding import fund
from tests.market import DAY, EVE, STAFF, accepted, at, upload
from tests.markets.balancing.site.building import Balancing
from tests.markets.continuous.desk import ticket
from tests.nominations.test_entsoe import schedule, series
from tests.settlement.imbalance import metering


@pytest.fixture
def busy_market(db):
    """With a row in every table that the admin shows."""
    desk = Desk()
    market, alfa = desk.market, desk.actors["ALFA"]
    switch_aggregation(STAFF, "UVN", DAY + timedelta(1), True)
    market.token("ALFA")
    send_test(alfa, add_webhook(alfa, "https://alfa.example/hook"))
    receive(alfa, upload("<PIPEDocument/>", "bids.xml"))
    trade_day_ahead(desk)
    fall_short_and_pay()

    market.jump(at(EVE, 14))
    accepted(market.nominate("ALFA", {"A_GAS": 100}))
    accepted(submit_schedule(alfa, upload(schedule(series({1: 0}, unit="A_SUN"))))[0])
    accepted(market.margins("unit,period,min_mw,max_mw\nA_GAS,1,0,70\n"))
    add_note(alfa, DAY, "margin:ALFA:NORD:A_GAS", "Terna confirms the margin")
    warning = set_instruction(alfa, "NORD", "warn", 10)
    InstructionReport.objects.create(
        instruction=warning, at=at(EVE, 14), day=DAY, periods=[1], outcome="warned", found_kw=30_000
    )
    market.delegate("A_WIND")
    accepted(import_results(STAFF, upload("data,ora,da,a,limite\n20170201,1,SUD,FOGN,10\n")))
    arguments = {"operator": "ALFA", "document": "nominations", "day": DAY}
    propose(STAFF, "submit", arguments, "Asked", upload("unit,period,nomination_mw\nA_SUN,1,1\n"))
    move_gate(STAFF, DAY, "check-first", at(EVE, 16, 50), "Early")

    balancing = Balancing(market)
    accepted(balancing.technical("A_FLEX,,40,100,5,5,8,5000"))
    balancing.advance(at(EVE, 16))
    trade_continuously(desk)
    balance(balancing)
    accepted(metering.readings("A_GAS,1,20"))
    accepted(metering.prices("NORD,1,150"))
    with transaction.atomic():
        close_due(at(DAY, 1))
    charge_for_lateness(STAFF, "DELTA", Share.PCE, DAY - timedelta(14))
    RefusedScene.objects.create(at=at(EVE, 14), act="offers", flow_day=DAY, fault_data=[])
    return market


def trade_day_ahead(desk):
    desk.estimate(5)
    grant_delegation(desk.actors["ALFA"], "DELTA", DAY, DAY, "", "A_WIND", 5000)
    desk.contract(-10, hour=1)
    accepted(desk.offer("A_PUMP,sell,60,1,10,0"))
    desk.clear()


def fall_short_and_pay():
    past = DAY - timedelta(14)
    post_adjustment(STAFF, "DELTA", Share.PCE, past, Decimal(-50_000), "A correction")
    record_payment(STAFF, "DELTA", Share.PCE, past, Decimal(1))


def trade_continuously(desk):
    for operator, portfolio, side in (("ALFA", "A_GAS", "sell"), ("BETA", "B_LOAD", "buy")):
        book_cover(desk.actors[operator], DAY, Decimal(1000))
        enter_order(desk.actors[operator], DAY, ticket(portfolio, side, 1, 50))


def balance(day):
    accepted(day.offer())
    accepted(day.needs("MSD,SUD,,50,,"))
    accepted(day.awards("MSD1,A_FLEX,,50,5"))
    day.advance(at(DAY, 1))
    accepted(day.command("02:15", "02:15", 10))
    used = upload("unit,period,up_mwh,down_mwh\nA_FLEX,1,1,0\n")
    accepted(submit_secondary_energy(day.terna, used, DAY))


def pages(model_admin, row):
    yield model_admin.url("changelist")
    yield model_admin.url("change", row.pk)
    for action in model_admin.staff_actions:
        yield model_admin.url(action.slug, *([row.pk] if issubclass(action, RowAction) else []))
    for page in ("import", "export"):
        if hasattr(model_admin, f"{page}_action"):
            yield model_admin.url(page)


def test_every_page_opens_for_staff_alone_and_none_edits_a_row(busy_market):
    staff, manager = AdminClient(busy_market.user(None)), AdminClient(busy_market.user("ALFA"))
    assert staff.get(reverse("admin:index")).status_code == 200
    for model, model_admin in admin.site._registry.items():
        assert isinstance(model_admin, LedgerAdmin)
        row = model.objects.first()
        assert row, f"busy_market has no {model.__name__}"
        for url in pages(model_admin, row):
            assert staff.get(url).status_code == 200, url
            assert "login" in manager.post(url).url, url
        search = {"q": "A", "o": "1", "version": "all"}
        assert staff.get(model_admin.url("changelist"), search, follow=True).status_code == 200
        edits = [("add",), ("change", row.pk), ("delete", row.pk)]
        assert [staff.post(model_admin.url(*edit)).status_code for edit in edits] == [403] * 3


def test_nominations_export_as_their_operator_would_send_them(market):
    accepted(market.nominate("ALFA", {"A_GAS": 0, "A_SUN": 1.25}))
    assert AdminClient(market.user(None)).export("nominations").decode().splitlines() == [
        "day,unit,period,nomination_mw",
        "2026-03-10,A_GAS,1,0.000",
        "2026-03-10,A_SUN,1,1.250",
    ]


def operator_of(row):
    names = ("operator_id", "operator", "brp_id", "holder_id", "requester_id")
    return next(filter(None, (getattr(row, name, None) for name in names)), "")


def test_every_confirmation_says_whose_row_it_is_and_what_will_happen(busy_market):
    staff = AdminClient(busy_market.user(None))
    for model, model_admin in admin.site._registry.items():
        row = model.objects.first()
        # Operators quote the number of an acknowledgement.
        assert model is Submission or not re.search(r"#\d", str(row)), model
        for action in model_admin.staff_actions:
            if not issubclass(action, RowAction):
                continue
            page = staff.get(model_admin.url(action.slug, row.pk)).context
            assert page["form"].explanation, action
            assert operator_of(row) in page["subtitle"], action
            if amount_eur := getattr(row, "amount_eur", None):
                assert f"{amount_eur:,.2f} €" in page["subtitle"], action


def test_a_success_message_names_operator_amount_day_and_effect(market):
    staff, surety = AdminClient(market.user(None)), fund(market, "ALFA", 1000, last_day=DAY)

    def said(action, row=None, **fields):
        page = staff.act(action, row, **fields)
        assert not refusals(page)
        return str(*staff.get(page.url).context["messages"])

    # 1,000 € at a share of 50%, less 3%.
    assert said("cover_guarantee_withdraw", confirm(declare(market, 200)), amount_eur=200) == (
        "200.00 € are withdrawn from: Deposit of 200.00 € by ALFA, declared on 9 Mar 2026, 14:00. "
        "The capacity of ALFA is now 485.00 € on the PCE and 485.00 € on MGP/MI."
    )
    assert "5.00 € by ALFA" in said("cover_guarantee_amend", surety, amount_eur=5)
    assert "ALFA is suspended" in said("registry_operator_suspend", surety.operator, reason="x")
    assert said("registry_aggregation_switch", type="UVN", first_day=DAY, is_on=True) == (
        "Switch aggregation: done. Type: UVN · From flow day: Tue 10 Mar 2026 · Aggregated: yes"
    )


def test_a_proposal_is_named_by_its_remedy_operator_and_day(market):
    arguments = {"operator": "ALFA", "document": "nominations", "day": DAY}
    table = upload("unit,period,nomination_mw\nA_SUN,1,1\n")
    assert str(propose(STAFF, "submit", arguments, "Asked", table)) == (
        "Submit for an operator · Operator: ALFA · Document: Nominations · "
        "Flow day: Tue 10 Mar 2026"
    )
