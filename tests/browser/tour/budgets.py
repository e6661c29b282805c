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
    "accounts:statement": 14,
    "accounts:statements": 15,
    "accounts:transaction": 13,
    "accounts:transactions": 15,
    "admin:timetable_gatemove_move": 13,
    "admin:timetable_rulebook_draft": 8,
    "admin:timetable_run_changelist": 14,
    "auctions:capacity": 22,
    "auctions:flows": 17,
    "auctions:grid": 31,
    "auctions:offers": 32,
    "auctions:outcomes": 22,
    "auctions:predefined": 14,
    "auctions:prices": 18,
    "auctions:statement": 19,
    "auctions:volumes": 17,
    "auctions:what_if": 37,
    "balancing:market-offers": 24,
    "balancing:market-totals": 13,
    "balancing:offers": 24,
    "balancing:programmes": 16,
    "balancing:results": 29,
    "balancing:statement": 14,
    "balancing:terna": 14,
    "balancing:terna-table": 17,
    "balancing:totals": 13,
    "continuous:order": 21,
    "continuous:trading": 35,
    "cover:amend": 11,
    "cover:guarantees": 12,
    "cover:history": 15,
    "cover:overview": 18,
    "cover:recalculation": 11,
    "cover:terms": 11,
    "cover:week": 13,
    "cover:what_if": 13,
    "cover:withdraw": 11,
    "desk": 68,
    "gme:dataset": 18,
    "gme:results": 17,
    "imbalance:page": 23,
    "login": 0,
    "messaging:kinds": 10,
    "messaging:notice": 11,
    "messaging:notices": 11,
    "messaging:results": 43,
    "messaging:send": 10,
    "messaging:submission": 11,
    "messaging:submission_changes": 15,
    "messaging:submissions": 12,
    "nominations:basket": 39,
    "nominations:findings": 28,
    "nominations:grid": 23,
    "nominations:handover": 62,
    "nominations:instructions": 14,
    "nominations:results": 22,
    "nominations:totals": 23,
    "nominations:warnings": 22,
    "nominations:zones": 21,
    "password_change": 10,
    "password_reset": 0,
    "password_reset_confirm": 4,
    "pipe:file": 12,
    "pipe:files": 14,
    "positions:day": 17,
    "positions:trade": 12,
    "positions:traded_periods": 13,
    "positions:trades": 13,
    "registry:delegations": 18,
    "registry:link_limits": 14,
    "registry:margins": 18,
    "registry:portfolios": 15,
    "registry:tokens": 14,
    "registry:unit_margins": 18,
    "registry:units": 17,
    "registry:users": 12,
    "second_factor": 11,
    "second_factor_code": 11,
    "statements:dues": 11,
    "statements:line": 13,
    "statements:overview": 28,
    "statements:statement": 15,
    "statements:statements": 12,
    "status": 9,
    "timetable:day": 12,
    "webhooks:webhooks": 13,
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
