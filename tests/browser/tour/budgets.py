"""How many queries each page may make on the tour's market, in a process that keeps nothing yet."""

from collections import Counter

from django.db import connection
from django.test import Client

from markets.common import clock
from markets.common.keeping import forget_all
from markets.continuous.services.trading import keep_time
from markets.registry.models import User
from tests.browser.tour.market import TODAY
from tests.browser.tour.stops import stop
from tests.market import at

# By route, for the costliest of its stops. Raise one only for something new that the page shows.
BUDGETS = {
    "accounts:day": 26,
    "accounts:delegations": 17,
    "accounts:offers": 15,
    "accounts:request": 13,
    "accounts:statement": 13,
    "accounts:statements": 14,
    "accounts:transaction": 13,
    "accounts:transactions": 14,
    "admin:timetable_gatemove_move": 13,
    "admin:timetable_rulebook_draft": 8,
    "admin:timetable_run_changelist": 14,
    "auctions:capacity": 22,
    "auctions:flows": 17,
    "auctions:grid": 30,
    "auctions:offers": 31,
    "auctions:outcomes": 22,
    "auctions:predefined": 14,
    "auctions:prices": 18,
    "auctions:statement": 18,
    "auctions:volumes": 17,
    "auctions:what_if": 37,
    "balancing:market-offers": 24,
    "balancing:market-totals": 12,
    "balancing:offers": 24,
    "balancing:programmes": 15,
    "balancing:results": 29,
    "balancing:statement": 13,
    "balancing:terna": 13,
    "balancing:terna-table": 17,
    "balancing:totals": 12,
    "continuous:order": 25,
    "continuous:trading": 44,
    "cover:amend": 10,
    "cover:guarantees": 11,
    "cover:history": 14,
    "cover:overview": 17,
    "cover:recalculation": 10,
    "cover:terms": 10,
    "cover:week": 12,
    "cover:what_if": 12,
    "cover:withdraw": 10,
    "desk": 68,
    "gme:dataset": 18,
    "gme:results": 17,
    "imbalance:page": 22,
    "login": 0,
    "messaging:kinds": 9,
    "messaging:notice": 10,
    "messaging:notices": 10,
    "messaging:results": 43,
    "messaging:send": 9,
    "messaging:submission": 10,
    "messaging:submission_changes": 14,
    "messaging:submissions": 11,
    "nominations:basket": 44,
    "nominations:findings": 28,
    "nominations:grid": 23,
    "nominations:handover": 62,
    "nominations:instructions": 13,
    "nominations:results": 22,
    "nominations:totals": 23,
    "nominations:warnings": 22,
    "nominations:zones": 21,
    "password_change": 9,
    "password_reset": 0,
    "password_reset_confirm": 4,
    "pipe:file": 11,
    "pipe:files": 13,
    "positions:day": 17,
    "positions:trade": 11,
    "positions:traded_periods": 12,
    "positions:trades": 12,
    "registry:delegations": 18,
    "registry:link_limits": 13,
    "registry:margins": 18,
    "registry:portfolios": 15,
    "registry:tokens": 13,
    "registry:unit_margins": 18,
    "registry:units": 17,
    "registry:users": 11,
    "second_factor": 10,
    "second_factor_code": 10,
    "statements:dues": 10,
    "statements:line": 12,
    "statements:overview": 27,
    "statements:statement": 14,
    "statements:statements": 11,
    "status": 9,
    "timetable:day": 12,
    "webhooks:webhooks": 12,
}


def over_budget(stops):
    browsers = {None: Client()}
    for each in (*stops, stop("status")):
        if each.username not in browsers:
            browsers[each.username] = Client()
            browsers[each.username].force_login(User.objects.get(username=each.username))
        clock.set_to(at(TODAY, 9))
        # Or the first page to show MI-XBID would log the night's expiries.
        keep_time(TODAY)
        queries = queries_of(browsers[each.username], each.url)
        if fault := excess(queries, BUDGETS.get(each.route)):
            yield f"{each.route} ({each.url}, as {each.username}) {fault}"


def queries_of(browser, url):
    """Each read with its values, but for PostgreSQL's locks, which SQLite lacks."""
    queries = []

    def note(execute, sql, values, *rest):
        if sql.startswith("SELECT") and "pg_" not in sql:
            queries.append((sql, repr(values)))
        return execute(sql, values, *rest)

    forget_all()
    with connection.execute_wrapper(note):
        browser.get(url)
    return queries


def excess(queries, budget):
    if budget is None:
        return f"makes {len(queries)} queries, and has no budget in tests/browser/tour/budgets.py"
    if len(queries) <= budget:
        return ""
    statements = Counter(sql for sql, _ in queries)
    repeated = [
        f"\n  {count} times, {len({v for s, v in queries if s == sql})} distinct: {_short(sql)}"
        for sql, count in statements.most_common()
        if count > 1
    ]
    return f"makes {len(queries)} queries, against a budget of {budget}." + "".join(repeated)


def _short(sql):
    return sql.partition(" FROM ")[2].replace('"', "")[:200]
