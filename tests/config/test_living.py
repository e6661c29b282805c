"""Scenes between the gates, on a small market. `benchmarks/living.py` plays the demo's month."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.urls import reverse

from config.demo import counterparty, living, nominating, script
from config.demo.fleet import trader
from config.demo.models import Act, Cast, RefusedScene
from config.demo.registry import register
from config.demo.script import Scene
from config.demo.touched import free_units
from markets.common import clock
from markets.common.faults import Fault, Forbidden, Refused
from markets.continuous.models import LIVE, Order
from markets.continuous.services.booking import book_cover
from markets.continuous.services.orders import enter_order
from markets.registry.queries.fleet import all_units
from markets.timetable.models import UNFINISHED, Run
from markets.timetable.services.dispatch import run_due
from markets.timetable.services.sandbox import advance_clock
from nominations.models import Nomination
from nominations.services.submit import submit_nominations
from tests.admin_client import AdminClient
from tests.market import DAY, EVE, STAFF, Market, accepted, at, upload
from tests.markets.continuous.desk import ticket


def stage(monkeypatch, *scenes):
    monkeypatch.setattr(script, "scenes_of", lambda day, first_day: scenes if day == DAY else ())
    living.begin(DAY, clock.now())


def nominate_noon(day):
    sent = upload("unit,period,nomination_mw\nA_SUN,49,1\n")
    accepted(submit_nominations(trader("ALFA"), sent, day))


@pytest.mark.parametrize("pass_time", [lambda to: advance_clock(STAFF, to), clock.set_to])
def test_a_scene_acts_before_its_gate_after_a_move_or_a_stop(db, monkeypatch, pass_time):
    Market.small(at(DAY, 10, 35))
    stage(monkeypatch, Scene(at(DAY, 10, 55), nominate_noon, DAY))
    pass_time(at(DAY, 11, 40))
    run_due()
    assert at(DAY, 10, 55) <= Nomination.objects.get().received_at < at(DAY, 10, 56)
    assert not RefusedScene.objects.exists()
    assert not Run.objects.filter(UNFINISHED, due_at__lte=at(DAY, 11, 40)).exists()
    assert not clock.is_catching_up()


def test_a_refused_or_failing_scene_blocks_nothing_and_staff_see_it(db, monkeypatch):
    def refuse(day):
        raise Refused(Fault("suspended", "A suspended operator can't trade."))

    market, when = Market.small(at(DAY, 10, 35)), at(DAY, 10, 55)
    acts = ((refuse, Act.OFFERS), (lambda day: 1 / 0, Act.NEEDS), (nominate_noon, Act.NOMINATIONS))
    stage(monkeypatch, *(Scene(when, play, DAY, act) for play, act in acts))
    market.advance(at(DAY, 11, 10))
    assert Nomination.objects.count() == 1
    assert not Run.objects.filter(UNFINISHED, due_at__lte=at(DAY, 11, 10)).exists()
    page = AdminClient(market.user(None)).get(reverse("admin:demo_refusedscene_changelist")).text
    assert "A suspended operator" in page
    assert "ZeroDivisionError" in page


def test_a_portfolio_that_a_user_has_touched_is_left_alone_that_day(db):
    market = Market.small(at(EVE, 16))
    everyone = {unit.code for unit in free_units(DAY)}
    nominate_noon(DAY)
    accepted(market.nominate("ALFA", {"A_WIND": 1}))
    enter_order(market.actor("ALFA"), DAY, ticket("A_GAS", "sell", 1, 50))
    assert everyone - {unit.code for unit in free_units(DAY)} == {"A_WIND", "A_GAS"}
    assert {unit.code for unit in free_units(DAY + timedelta(1))} == everyone


def test_a_unit_that_staff_make_commercial_spoils_no_other_nomination(db):
    market = Market.small(at(EVE - timedelta(2), 8))
    register(DAY - timedelta(1))
    wind = next(unit for unit in all_units(DAY) if unit.code == "UP_TAVOLIERE_1")
    header = "unit,brp,zone,type,min_mw,max_mw,portfolio_kind,first_day"
    row = f"{wind.code},{wind.brp},{wind.zone},UVZ,0,50,commercial,{DAY}"
    accepted(market.register(f"{header}\n{row}"))
    market.jump(at(EVE, 16))
    nominating.nominate(DAY)
    nominated = set(Nomination.objects.filter(nominator=wind.brp).values_list("unit", flat=True))
    assert "UP_RISAIA_1" in nominated
    assert wind.code not in nominated


def test_the_counterparty_trades_with_a_user_quotes_again_and_leaves(db, monkeypatch):
    monkeypatch.setattr(counterparty, "ZONES", ("NORD",))
    market = Market.small(at(EVE, 23, 1))
    staff, quotes = AdminClient(market.user(None)), Order.objects.filter(LIVE, operator="SPECCHIO")
    assert staff.act("demo_refusedscene_cast", counterparty_quotes="on").status_code == 302
    assert not RefusedScene.objects.exists()
    book_cover(market.actor("ALFA"), DAY, Decimal(1000))
    count = quotes.count()
    bid = quotes.get(side="buy", minutes=15, period=40)
    sale = enter_order(market.actor("ALFA"), DAY, ticket("A_GAS", "sell", 50, 1, 40, 15))
    assert sale.fills.get().price_micro_eur == bid.price_micro_eur
    assert quotes.count() == count - 1
    market.advance(at(EVE, 23, 16))
    assert quotes.get(side="buy", minutes=15, period=40).pk > sale.pk
    staff.act("demo_refusedscene_cast")
    assert not quotes.exists()


def test_nothing_is_played_or_offered_in_production(db, monkeypatch, settings):
    market = Market.small(at(DAY, 10, 35))
    assert not Cast.objects.exists()
    stage(monkeypatch, Scene(at(DAY, 10, 40), nominate_noon, DAY))
    settings.CONGRUA_SANDBOX = False
    clock.set_to(at(DAY, 10, 41))
    run_due()
    assert not Nomination.objects.exists()
    assert AdminClient(market.user(None)).act("demo_refusedscene_cast").status_code == 404
    with pytest.raises(Forbidden):
        living.choose_cast(STAFF, counterparty_quotes=True)
