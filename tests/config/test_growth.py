"""The busiest pages read no more as history grows. The benchmark `history` tries every route."""

from datetime import timedelta
from decimal import Decimal
from functools import partial
from unittest.mock import patch

import pytest
from django.db import connection
from django.urls import reverse

from guarantees.accounts.queries import statements
from guarantees.cover.queries.dues import open_weeks
from markets.common import clock
from markets.ledger.rules import terms
from markets.ledger.rules.amounts import Amount
from markets.ledger.services.posting import post
from markets.timetable.models import Run
from markets.timetable.services.dispatch import tick
from tests.admin_client import AdminClient
from tests.api import Api
from tests.history import History, effort_of, leave_room_for_history, settle_up
from tests.market import DAY, EVE, Market, accepted, at

# The first is beyond the four weeks that the guarantees' forecast looks back on.
YOUNG, OLD = 35, 105
# Room for a page that fills up, but not for a table's rows of 70 days.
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


def charged_weekly(weeks):
    """ALFA owes 100 € on the PCE for each of so many past weeks. Gives their Mondays."""
    mondays = [DAY - timedelta(DAY.weekday() + 7 * back) for back in weeks]
    penalty = Amount("ALFA", terms.Market.PCE, terms.Item.PENALTY, None, lump_eur=Decimal(-100))
    for monday in mondays:
        post(monday, "test", [penalty], clock.now())
    return mondays


def test_a_paid_week_is_not_read_until_a_correction_opens_it_again(db):
    if connection.vendor != "sqlite":
        pytest.skip("It counts SQLite's steps.")
    Market.small()
    mondays = charged_weekly(range(2, 42))
    settle_up()
    assert open_weeks() == []
    assert effort_of(partial(open_weeks, ["ALFA"])).steps <= 100
    assert effort_of(open_weeks).steps <= 100

    post(mondays[-1], "test", [], clock.now())
    assert [(week.monday, week.due_eur) for week in open_weeks()] == [(mondays[-1], -100)]


def test_a_page_of_pce_statements_reads_its_own_weeks_and_the_pages_miss_none(db):
    api, url = Api.of(Market.small(), "ALFA").client, reverse("api:pce-statements")
    mondays = charged_weekly([20, 19, 12, 5, 4])
    page, seen = {"next": f"{url}?limit=2"}, []
    while page["next"]:
        page = api.get(page["next"]).json()
        seen.append([row["week"] for row in page["results"]])
    assert seen == [[str(monday) for monday in mondays[n : n + 2]] for n in (0, 2, 4)]

    with patch.object(statements, "Statement", wraps=statements.Statement) as made:
        api.get(url, {"limit": 1})
    assert made.call_count == 2
