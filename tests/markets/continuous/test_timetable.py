from datetime import date

import numpy as np

from markets.common import revisions
from markets.continuous.models import Event
from markets.continuous.queries import conditions
from markets.continuous.rules.orders import Product
from markets.continuous.services import orders
from markets.continuous.services.trading import keep_time
from markets.positions.models import LinkUse
from markets.positions.services.ledger import open_session
from markets.timetable.models import Run
from nominations.models import CongruityCheck, Plane
from nominations.services.checks import stored_results
from tests.market import DAY, EVE, at
from tests.markets.continuous.desk import Desk, refused, state, stored_trades


def sell(desk, period, minutes=15, mw=1, **options):
    return desk.order("A_GAS", "sell", mw, 50, period, minutes, **options)


def skip_to(desk, instant):
    """As if the auctions on the way had published, while MI-XBID's own runs are late."""
    Run.objects.filter(due_at__lte=instant).exclude(job__startswith="xbid").update(state="done")
    desk.jump(instant)


def test_trading_opens_at_half_past_three_once_the_auction_has_published(db):
    desk = Desk.small(at(EVE, 15, 29))
    assert refused(sell, desk, 1) == ["not_open"]
    auction = {"job": conditions.AUCTION_JOBS[1], "gate": "MI-A1", "due_at": at(EVE, 15)}
    late = Run.objects.create(day=DAY, first_quarter=1, last_quarter=96, **auction)
    desk.jump(at(EVE, 15, 30))
    assert refused(sell, desk, 1) == ["paused"]
    Run.objects.filter(pk=late.pk).update(state="done")
    assert sell(desk, 1).state == "open"


def test_an_auction_that_publishes_as_a_turn_begins_counts_in_that_turn(desk, monkeypatch):
    whole_margin = sell(desk, 61, mw=200)
    skip_to(desk, at(EVE, 22, 31))
    late = Run.objects.filter(day=DAY, job=conditions.AUCTION_JOBS[1], gate="MI-A2")
    assert late.update(state="running") == 1
    read, topics = revisions.revisions_of, []
    with monkeypatch.context() as spying:
        spying.setattr(revisions, "revisions_of", lambda *t: topics.append(t) or read(*t))
        assert refused(sell, desk, 61) == ["paused"]
    # The next turn's first reading is from just before the auction's commit.
    early = [read(*topics[0])]
    desk.positions({"A_GAS": -1}, periods=[61])
    late.update(state="done")
    monkeypatch.setattr(revisions, "revisions_of", lambda *t: early.pop() if early else read(*t))
    sell(desk, 60)
    assert state(whole_margin) == ("hibernated", "margin")


def test_each_product_closes_an_hour_before_it_starts_and_its_orders_expire(desk):
    quarter, hour, later = sell(desk, 5), sell(desk, 2, 60), sell(desk, 6)
    skip_to(desk, at(DAY, 0))
    assert refused(sell, desk, 5) == refused(sell, desk, 2, 60) == ["gate_closed"]
    assert state(quarter) == state(hour) == ("expired", "gate")
    assert state(later) == ("open", "")


def test_day_on_which_the_clocks_go_back_has_a_hundred_quarters_and_25_hours(desk):
    day = date(2026, 10, 25)
    hours = conditions.hours_on(day, at(day, 0))
    assert (len(hours.products(15)), len(hours.products(60))) == (100, 25)
    assert hours.closes_at(Product(15, 13)) == at(day, 2)
    assert hours.closes_at(Product(60, 25)) == at(day, 22)


def test_order_expires_at_the_end_of_its_validity(desk):
    order = sell(desk, 60, valid_until=at(EVE, 16, 5))
    desk.wait(5)
    assert desk.order("B_LOAD", "buy", 1, 50).traded_kw == 0
    assert state(order) == ("expired", "validity")


def test_morning_pause_holds_only_the_periods_from_noon(desk):
    before, after = sell(desk, 48), sell(desk, 49)
    skip_to(desk, at(DAY, 9, 40))
    keep_time(DAY)
    assert (state(before), state(after)) == (("open", ""), ("hibernated", "pause"))
    assert refused(sell, desk, 49) == ["paused"]
    assert refused(orders.wake_order, desk.actor("ALFA"), after) == ["paused"]
    events = Event.objects.count()
    keep_time(DAY)
    assert Event.objects.count() == events


def test_pause_ends_with_the_checks_and_the_capacity_that_the_auction_left(desk):
    desk.limits({("CSUD", "CNOR"): 9, ("CNOR", "NORD"): 9})
    too_large, asleep = sell(desk, 61, mw=200), sell(desk, 62)
    orders.hibernate_order(desk.actor("ALFA"), asleep)
    sell(desk, 60, mw=5)
    desk.order("B_SOUTH", "buy", 5, 60)
    desk.positions({"A_GAS": -1}, periods=[61])
    session = open_session(DAY, "MI-A1", imported=False)
    for source, sink in (("CSUD", "CNOR"), ("CNOR", "NORD")):
        ends = {"from_zone_id": source, "to_zone_id": sink, "effective_at": at(EVE, 16)}
        LinkUse.objects.create(session=session, first_quarter=60, flow_kw=np.array([3000]), **ends)
    desk.advance(at(EVE, 22, 31))
    assert (state(too_large), state(asleep)) == (("hibernated", "margin"), ("hibernated", ""))
    assert stored_trades() == [(4, 3, 3000, 50_000_000)]


def test_checks_that_a_moved_clock_crosses_count_the_trades_at_the_end_of_a_pause(desk):
    sell(desk, 60, mw=2)
    bid = desk.order("B_LOAD", "buy", 2, 40, 60)
    skip_to(desk, at(DAY, 9, 45))
    orders.change_order(desk.actor("BETA"), bid, price_micro_eur=50_000_000)
    desk.advance(at(DAY, 14))
    assert len(stored_trades()) == 1
    check = CongruityCheck.objects.get(day=DAY, run__gate="nominations-60")
    result = stored_results(check)["ALFA", "NORD"]
    assert result.unit_values[Plane.POSITION, result.units.index("A_GAS")].tolist() == [-2000]


def test_change_during_a_pause_loses_the_place_in_the_queue_as_at_any_other_time(desk):
    grown, shrunk, untouched = (sell(desk, 60, mw=2) for _ in range(3))
    skip_to(desk, at(EVE, 21, 45))
    orders.change_order(desk.actor("ALFA"), grown, left_kw=3000)
    orders.change_order(desk.actor("ALFA"), shrunk, left_kw=1000)
    skip_to(desk, at(EVE, 22, 31))
    desk.order("B_LOAD", "buy", 6, 50)
    assert [trade[1] for trade in stored_trades()] == [o.number for o in (shrunk, untouched, grown)]
