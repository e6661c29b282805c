"""The busiest pages read no more as history grows. The benchmark `history` tries every route."""

from functools import partial

import pytest
from django.db import connection
from django.urls import reverse

from markets.timetable.models import Run
from markets.timetable.services.dispatch import tick
from tests.admin_client import AdminClient
from tests.history import History, effort_of, leave_room_for_history
from tests.market import DAY, EVE, Market, accepted, at

# The first is beyond the four weeks that the guarantees' forecast looks back on.
YOUNG, OLD = 35, 105
# Room for the weeks' totals and a page that fills up, but not for a table's rows of 70 days.
SPARE_STEPS = 2_000
PAGES = ("desk", "status", "accounts:statements", "messaging:notices", "nominations:handover")
PAGES_OF_A_DAY = ("nominations:results", "positions:trades", "auctions:statement")


def test_the_busiest_pages_and_the_tick_read_no_more_with_three_times_the_history(db, client):
    if connection.vendor != "sqlite":
        pytest.skip("It counts SQLite's steps.")
    leave_room_for_history()
    market = Market.small()
    Run.objects.filter(day=EVE).delete()
    market.positions({"B_GAS": -20})
    accepted(market.nominate("BETA", {"B_GAS": 100}))
    market.advance(at(EVE, 23, 4))
    client.force_login(market.user("BETA"))
    urls = [*map(reverse, PAGES), *(reverse(name, args=[DAY]) for name in PAGES_OF_A_DAY)]
    work = {url: partial(client.get, url) for url in urls}
    board = reverse("admin:timetable_run_changelist")
    work[board] = partial(AdminClient(market.user(None)).get, board)
    assert {each().status_code for each in work.values()} == {200}
    work["a tick"] = partial(tick, lambda run, job: None)

    history, efforts = History(DAY), []
    for days in (YOUNG, OLD):
        history.extend_to(days)
        efforts.append({name: effort_of(each) for name, each in work.items()})
    grown = [
        f"{name}: from {young} to {old}"
        for (name, young), old in zip(efforts[0].items(), efforts[1].values(), strict=True)
        if old.queries > young.queries or old.steps > young.steps + SPARE_STEPS
    ]
    assert not grown, "\n".join(grown)
