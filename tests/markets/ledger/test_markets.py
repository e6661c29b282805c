"""What each market posts, in worked cases. VAT is 22%."""

from datetime import timedelta
from decimal import Decimal as D
from importlib import import_module
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import reverse
from django.utils import translation

from config.upgrading import post_backlog
from guarantees.cover.models import AdjustmentRequest, Exposure, Payment, Share
from guarantees.cover.queries.dues import due_eur, open_weeks
from guarantees.cover.queries.reconciliation import reconcile
from guarantees.cover.services.markets import TRADED
from guarantees.cover.services.payments import record_payment
from guarantees.cover.services.terms import set_vat_codes
from markets.auctions.services.remedies import annul_session
from markets.common import clock
from markets.common.faults import Refused
from markets.continuous.api.serializers import XbidTradeSerializer
from markets.continuous.queries.own import fills_of
from markets.ledger.models import STANDING, Backlog, LedgerLine, WeekTotal
from markets.positions.cover import Settlement, cover
from markets.positions.gme.services.results import import_results
from markets.positions.services.imports import import_positions
from markets.positions.valuation import unbilled_days, unvalued_trades
from markets.timetable.audit import differences
from markets.timetable.models import Rulebook, Run
from markets.timetable.rules.rulebooks import amended, as_stored
from settlement.statements.views.tables import subject_of
from tests.guarantees.accounts.desk import Desk as PceDesk
from tests.guarantees.funding import REAL_COVER, fund, stored_capacity, vat_code
from tests.market import DAY, EVE, STAFF, Market, accepted, at, upload
from tests.markets.auctions.site.offering import close_day_ahead, offer, split_market
from tests.markets.continuous.desk import Desk
from tests.markets.ledger.playing import FEES, MONDAY, SOUTHERN_LOAD

NEXT_WEEK = at(MONDAY + timedelta(7), 9)


@pytest.fixture(autouse=True)
def _real_cover(db, settings):
    settings.CONGRUA_WIRING = settings.CONGRUA_WIRING | REAL_COVER


def standing(operator="ALFA", **named):
    lines = LedgerLine.objects.filter(STANDING, operator=operator, **named)
    return {(line.portfolio, line.item): line.net_eur for line in lines}


def listed(operator, share=Share.MARKETS):
    return {each.kind: each.amount_eur for each in reconcile(operator, share, MONDAY).differences}


@pytest.fixture
def cleared():
    """NORD clears at 104.5, SUD at 20, and the PUN Index is 87.6."""
    market = Market.small(at(EVE, 11, 45))
    for operator in ("ALFA", "BETA"):
        fund(market, operator, 1_000_000)
    market.register(SOUTHERN_LOAD)
    split_market(market)
    offer(market, "B_SOUTH,south,buy,60,1,20,", by="BETA")
    close_day_ahead(market)
    return market


def test_pun_compensation_is_in_the_week_and_in_the_cover(cleared):
    assert standing() == {
        ("A_FLEX", "sale"): 50 * 20,
        ("A_LOAD", "purchase"): -80 * D("104.5"),
        ("A_LOAD", "pun-compensation"): 80 * (D("104.5") - D("87.6")),
    }
    owed_eur = (80 * D("87.6") - 1000) * D("1.22")
    assert due_eur("ALFA", Share.MARKETS, MONDAY) == owed_eur
    assert stored_capacity("ALFA", Share.MARKETS).exposure_eur == -owed_eur
    assert listed("ALFA") == {}


def test_a_new_vat_code_corrects_the_lines_of_unpaid_weeks_only(cleared):
    cleared.jump(NEXT_WEEK)
    record_payment(STAFF, "BETA", Share.MARKETS, DAY, due_eur("BETA", Share.MARKETS, MONDAY))
    for operator in ("ALFA", "BETA"):
        set_vat_codes(STAFF, operator, vat_code(10), vat_code(22))
    assert due_eur("ALFA", Share.MARKETS, MONDAY) == 80 * D("87.6") * D("1.1") - 1220
    assert LedgerLine.objects.filter(reverses__isnull=False).count() == 2
    assert due_eur("BETA", Share.MARKETS, MONDAY) == 0


def test_an_upgrade_adds_compensation_to_an_unpaid_week_and_leaves_a_paid_one_paid(cleared):
    # As release 0.1.0 left it: no lines, a cover without compensation, and ALFA's week paid.
    LedgerLine.objects.all().delete()
    WeekTotal.objects.all().delete()
    released = [("ALFA", -8360, 1000), ("BETA", -400, 5225)]
    settlements = [Settlement(code, DAY, "MGP", D(a), D(b)) for code, a, b in released]
    cover().settle(DAY, "MGP", settlements, clock.now())
    cleared.jump(NEXT_WEEK)
    paid = {"share": Share.MARKETS, "monday": MONDAY, "left_eur": 0, "recorded_at": NEXT_WEEK}
    payment = Payment.objects.create(operator_id="ALFA", amount_eur=D("8979.20"), **paid)
    Exposure.objects.filter(operator="ALFA", source=f"{TRADED}MGP").update(payment=payment)
    migration = import_module("guarantees.cover.migrations.0004_sum_payments")
    migration.sum_payments(apps, SimpleNamespace(connection=connection))
    Backlog.objects.create()

    assert (post_backlog(), post_backlog()) == (7, 0)
    assert [week.operator for week in open_weeks()] == ["BETA"]
    assert due_eur("ALFA", Share.MARKETS, MONDAY) == 0
    assert standing()["", "adjustment"] == -1352 * D("1.22")
    with translation.override("it"):
        shown = subject_of(LedgerLine.objects.get(item="adjustment"))
    assert shown == "Differenza rispetto alla settimana come fu pagata"
    assert listed("ALFA") == {"paid": D("8979.20")}
    assert due_eur("BETA", Share.MARKETS, MONDAY) == -(5225 - 400 - 1352) * D("1.22")
    assert listed("BETA") == {}
    assert not list(differences(Run.objects.get(job="day-ahead-auction", day=DAY)))

    annul_session(STAFF, DAY, "MGP", "A fault")
    assert set(listed("ALFA")) == {"paid"}


def test_an_interrupted_upgrade_leaves_nothing_and_is_not_taken_for_done(cleared, client):
    LedgerLine.objects.all().delete()
    WeekTotal.objects.all().delete()
    Backlog.objects.create()
    with (
        patch("config.upgrading._bill_adjustments", side_effect=KeyboardInterrupt),
        pytest.raises(KeyboardInterrupt),
    ):
        post_backlog()
    assert not LedgerLine.objects.exists()
    assert client.get("/health/").json() == {"status": "not migrated"}
    with pytest.raises(CommandError, match="yet to be posted"):
        call_command("migrate", check_unapplied=True)
    assert post_backlog() == 6


def send_positions(rows, header="unit,minutes,period,position_mw,price"):
    accepted(import_positions(STAFF, upload(f"{header}\n{rows}"), DAY))


def test_an_imported_sale_is_billed_and_takes_no_cover(market):
    send_positions("".join(f"A_GAS,60,{hour},-100,120\n" for hour in range(1, 25)))
    line = LedgerLine.objects.get()
    assert (line.energy_mwh, line.price, line.net_eur) == (2400, 120, 288_000)

    send_positions("A_GAS,60,1,0,\nA_LOAD,60,1,100,5000")
    assert standing() == {("A_GAS", "sale"): 276_000, ("A_LOAD", "purchase"): -500_000}
    assert (
        due_eur("ALFA", Share.MARKETS, MONDAY) == 224_000 * D("1.22") == listed("ALFA")["imported"]
    )
    assert not AdjustmentRequest.objects.exists()


@pytest.mark.both_databases
def test_an_imported_trade_without_a_price_is_unvalued_until_its_session_has_one(market):
    send_positions("A_LOAD,60,1,10,\nA_LOAD,60,2,4,\nB_GAS,15,1,-8,")
    alfa = market.actor("ALFA")
    assert (standing(), unvalued_trades(alfa, DAY, DAY)) == (
        {},
        [(DAY, "MGP", "A_LOAD", "ALFA", -14)],
    )

    accepted(import_results(STAFF, upload(f"data,ora,PUN,NORD\n{DAY},1,100,110\n")))
    assert standing() == {("A_LOAD", "purchase"): -1100, ("A_LOAD", "pun-compensation"): 100}
    assert standing("BETA") == {("B_GAS", "sale"): 220}
    assert [each.energy_mwh for each in unvalued_trades(STAFF, DAY, DAY)] == [-4]


def test_a_trade_on_xbid_shows_its_amount_at_once_and_is_said_to_be_unbilled(settings, client):
    settings.CONGRUA_WIRING = settings.CONGRUA_WIRING | {
        "cover": "markets.positions.cover.Unlimited"
    }
    desk = Desk.open()
    desk.order("A_GAS", "sell", "10.1", "99.99")
    desk.order("B_LOAD", "buy", "10.1", "100")
    fills = (fills_of(desk.actor(code), DAY).get() for code in ("ALFA", "BETA"))
    assert [XbidTradeSerializer(fill).data["amount_eur"] for fill in fills] == ["252.47", "-252.47"]

    client.force_login(desk.user("ALFA"))
    page = client.get(reverse("statements:overview"), {"week": DAY})
    assert (page.context["unbilled_days"], "in no total yet" in page.text) == ([DAY], True)
    assert unbilled_days(desk.actor("FLEX"), DAY, DAY) == []


def test_fees_are_charged_on_each_mwh_and_take_no_cover():
    desk = PceDesk(eur=1_000_000)
    Rulebook.objects.update(stored_rules=as_stored(amended("tide", {"fees": FEES})))
    desk.contract(-10)
    desk.contract(5, "withdrawal")
    desk.clear()
    assert standing("BETA", item="fee") == {
        ("", "fee"): -15 * 24 * D("0.008"),
        ("B_GAS", "fee"): -30 * D("0.04"),
    }
    assert listed("BETA", Share.PCE) == {"charges": D("3.51")}


@pytest.mark.parametrize("fee", ["-0.01", "NaN", "0.0000001", "101", "a cent"])
def test_a_fee_that_cannot_be_one_is_refused(fee):
    with pytest.raises(Refused, match="fees"):
        amended("tide", {"fees": {"pce_eur": fee}})
