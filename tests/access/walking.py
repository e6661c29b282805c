"""What must hold on every route, for its owner, a stranger, another operator and a viewer."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import cache, partial

from django.urls import URLResolver, get_resolver, reverse

from markets.common import clock
from markets.common.actors import Role
from tests.access.declaring import INTRUDER, OWNER, PRIVATE
from tests.access.visiting import Visitor

METHODS = {"GET", "POST", "PUT", "PATCH", "DELETE"}
# Ids, instants and CSRF tokens differ between any two answers.
VARYING = re.compile(r"\b[A-Za-z0-9]{64}\b|\d+")
# An intruder's refused table is kept with its acknowledgement, which quotes it.
QUOTES_THE_REQUEST = {"common_submission"}
# As the row's operator or user, or as the subject of a notice to staff.
NAMES_THE_INTRUDER = re.compile(rf'(^|@){INTRUDER}$|"operator": "{INTRUDER}"')
ACCOUNT_TABLES = {"registry_user", "common_journalentry"}


def route_names():
    return (name for name, _view in routes_of(get_resolver()))


def routes_of(resolver, prefix=""):
    """All but the admin's, which are for staff alone. A route without a name gives its pattern."""
    for entry in resolver.url_patterns:
        if not isinstance(entry, URLResolver):
            yield prefix + (entry.name or str(entry.pattern)), entry.callback
        elif entry.app_name != "admin":
            yield from routes_of(entry, prefix + (f"{entry.namespace}:" * bool(entry.namespace)))


class Walk:
    def __init__(self, market):
        now = clock.now()
        self.stranger = Visitor(now)
        self.visitor = cache(partial(Visitor, now, market))
        self.intruder = self.visitor(INTRUDER, Role.MANAGER)

    def breaches(self, routes):
        for route in routes:
            owned = self.visitor(route.by, Role.MANAGER).visit(route)
            found = [
                *self._as_owner(route, owned),
                *self._as_stranger(route),
                *self._as_intruder(route),
                *self._as_viewer(route),
            ]
            for name in owned.downloads if route.method == "GET" else ():
                found += self._as_intruder(replace(route, query=route.query | {name: "csv"}))
            yield from (f"{route}: {breach}" for breach in found)

    def unknown(self, routes):
        """The routes, and the methods of known routes, that nobody has declared."""
        declared = defaultdict(dict)
        for route in routes:
            declared[route.name][route.method] = route
        for name in route_names():
            if name not in declared:
                yield f"{name}: not declared in tests/access/routes/"
        for name, by_method in declared.items():
            route = next(iter(by_method.values()))
            owner = self.visitor(route.by, Role.MANAGER)
            for method in sorted(METHODS - by_method.keys()):
                if owner.visit(replace(route, method=method, data={})).status != 405:
                    yield f"{method} {name}: not declared in tests/access/routes/"

    def _as_owner(self, route, visit):
        if visit.status != route.status if route.status else visit.status >= 400:
            yield f"its owner gets {visit.status}"
        if route.shows and not (PRIVATE.search(route.shows) and route.shows in visit.text):
            yield f"its owner reads no private {route.shows}"
        if bool(visit.changes) != route.writes:
            yield f"its owner changes {_tables(visit.changes) or 'nothing'}"

    def _as_stranger(self, route):
        visit = self.stranger.visit(route)
        sent_to_sign_in = not route.is_api and visit.location.startswith(reverse("login"))
        if not (route.public or visit.status == 401 or sent_to_sign_in):
            yield f"a stranger gets {visit.status}"
        yield from (f"a stranger reads {leak}" for leak in _leaks(route, visit.text))
        if visit.changes:
            yield f"a stranger changes {_tables(visit.changes)}"

    def _as_intruder(self, route):
        visit = self.intruder.visit(route)
        if visit.status >= 500:
            yield f"another operator gets {visit.status}"
        yield from (f"another operator reads {leak}" for leak in _leaks(route, visit.text))
        if foreign := [change for change in visit.changes if not _is_the_intruders(*change)]:
            yield f"another operator changes {_tables(foreign)}"
        if route.row is not None:
            missing = self.intruder.visit(route.for_missing_row())
            if _gist(route, visit) != _gist(route, missing):
                yield "another operator can tell the row from a missing one"

    def _as_viewer(self, route):
        visit = self.visitor(route.by or OWNER, Role.VIEWER).visit(route)
        if visit.status >= 500:
            yield f"a viewer gets {visit.status}"
        changes = [
            (table, row)
            for table, row in visit.changes
            if not (route.personal and table in ACCOUNT_TABLES and f"viewer@{OWNER}" in row)
        ]
        if changes:
            yield f"a viewer changes {_tables(changes)}"


def _leaks(route, text):
    """Quoting the request is no leak."""
    sent = str((route.args, route.query, route.data)).replace("\\n", " ")
    return sorted(set(PRIVATE.findall(text.replace("%40", "@"))) - set(PRIVATE.findall(sent)))


def _is_the_intruders(table, row):
    if table == "common_revision":
        # A random mark, which only has processes read again what they keep.
        return True
    is_own = any(NAMES_THE_INTRUDER.search(value) for value in row)
    return is_own and (table in QUOTES_THE_REQUEST or not PRIVATE.search(" ".join(row)))


def _gist(route, visit):
    text = visit.location + visit.text
    if isinstance(route.row, str):
        text = text.replace(route.missing_row, route.row)
    return visit.status, VARYING.sub("", text), _tables(visit.changes)


def _tables(changes):
    return ", ".join(sorted({table for table, _ in changes}))
