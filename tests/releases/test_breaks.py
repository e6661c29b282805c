"""Each comparison with a release finds a break, and lets a compatible change pass."""

import sys
from copy import deepcopy
from importlib import invalidate_caches
from types import ModuleType

import pytest
from django.contrib import admin
from django.core.management import BaseCommand
from django.http import HttpResponse
from django.urls import path

from tests.releases.promise import commands, migrations, names, openapi, routes

RELEASED = """
from dataclasses import dataclass
from math import floor
LIMIT = 3
def cut(day, periods=96, *, exact=False): ...
def _helper(): ...
@dataclass
class Offer:
    price: int
class Book:
    def __init__(self, zone):
        self.zone = zone
    def best(self, side): ...
"""
MOVED = "from shop.moved import LIMIT, Book, Offer, cut\n"


@pytest.fixture
def breaks_of(tmp_path, monkeypatch):
    """Releases a package, then gives what breaks when its one module is rewritten."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write(**modules):
        for name, source in modules.items():
            (tmp_path / "shop" / f"{name}.py").write_text(source)
        forget()

    def forget():
        for name in [name for name in sys.modules if name.partition(".")[0] == "shop"]:
            del sys.modules[name]
        invalidate_caches()

    def compare(source):
        write(rules=source, moved=RELEASED)
        return list(names.breaks(then))

    (tmp_path / "shop").mkdir()
    write(__init__="", rules=RELEASED)
    then = names.describe(["shop"], tmp_path)
    yield compare
    forget()


@pytest.mark.parametrize(
    ("old", "new", "found"),
    [
        ("def cut(", "def trim(", "cut is gone"),
        ("LIMIT = 3", "", "LIMIT is gone"),
        ("class Book:", "class Ledger:", "Book is gone"),
        ("def best", "def first", "Book.best is gone"),
        ("self.zone =", "self.area =", "Book.zone is gone"),
        (", *, exact=False", "", "cut(exact): parameter was removed"),
        ("periods=96", "periods", "cut(periods): parameter is now required"),
        ("periods=96", "periods=24", "cut(periods): parameter default was changed"),
        ("periods=96", "zone=0, periods=96", "cut(periods): positional parameter was moved"),
        ("periods=96, *", "*, periods=96", "cut(periods): parameter kind was changed"),
        ("side)", "side, zone)", "Book.best(zone): parameter was added as required"),
        ("price: int", "price: int\n    kw: int", "Offer(kw): parameter was added as required"),
        ("def _helper(): ...", "cut = 1", "cut can no longer be called"),
    ],
)
def test_a_lost_name_or_a_changed_signature_is_a_break(breaks_of, old, new, found):
    assert breaks_of(RELEASED.replace(old, new)) == [f"shop.rules:{found}"]


def test_a_lost_module_is_one_break(breaks_of):
    assert breaks_of("import shop.missing") == ["shop.rules is gone"]


@pytest.mark.parametrize(
    "source",
    [
        MOVED,
        MOVED + "class Ledger(Book): ...\nBook = Ledger",
        MOVED + "class Book(Book): ...\nclass Offer(Offer): ...",
        MOVED + "from functools import partial\ncut = partial(cut)",
        "from shop import moved\ndef __getattr__(name): return getattr(moved, name)",
        RELEASED.replace("exact=False", "exact=False, zone=None"),
        RELEASED.replace("def _helper(): ...", "").replace("from math import floor", ""),
    ],
)
def test_aliases_new_defaults_and_private_changes_break_nothing(breaks_of, source):
    assert breaks_of(source) == []


def site(*patterns):
    urlconf = ModuleType("urls")
    urlconf.urlpatterns = [*patterns, path("admin/", admin.AdminSite().urls)]
    return urlconf


@pytest.mark.parametrize(
    ("route", "name", "found"),
    [
        ("offers/<int:pk>/", "offer", []),
        ("offers/<str:pk>/", "offer", []),
        ("bids/<int:pk>/", "offer", ["/offers/1/ is gone"]),
        ("offers/<int:pk>/", "bid", ["/offers/1/ is no longer named offer"]),
    ],
)
def test_a_route_keeps_its_address_and_its_name(route, name, found):
    then = routes.describe(site(path("offers/<int:pk>/", HttpResponse, name="offer")))
    assert list(routes.breaks(then, site(path(route, HttpResponse, name=name)))) == found


def test_the_admins_last_route_stands_in_for_no_lost_page():
    then = routes.describe(site(path("admin/board/", HttpResponse)))
    assert list(routes.breaks(then, site())) == ["/admin/board/ is gone"]


FLAGS = {"file": {}, "--rules": {"choices": ["tide", "hourly"], "default": "tide"}}


def clear_with(flags):
    class Command(BaseCommand):
        def add_arguments(self, parser):
            for flag, options in flags.items():
                if options is not None:
                    parser.add_argument(flag, **options)

    return {"clear": commands.arguments_of(Command())}


@pytest.mark.parametrize(
    ("change", "found"),
    [
        ({"--out": {}, "file": {"nargs": "+"}, "--rules": {"default": "tide"}}, None),
        ({"--rules": None}, ": --rules is gone"),
        ({"--out": {"required": True}}, " now requires --out"),
        ({"limits": {}}, " now requires argument 2"),
        ({"--rules": {"choices": ["tide"], "default": "tide"}}, ": --rules has fewer choices"),
        ({"--rules": {"default": "hourly"}}, ": --rules has another default"),
        ({"--rules": {"action": "store_true"}}, ": --rules takes another number of values"),
    ],
)
def test_a_command_keeps_its_flags(change, found):
    broken = list(commands.breaks(clear_with(FLAGS), clear_with(FLAGS | change)))
    assert broken == ([f"congrua clear{found}"] if found else [])


def test_a_lost_command_is_a_break():
    assert list(commands.breaks(clear_with(FLAGS), {})) == ["congrua clear is gone"]


def test_an_edited_migration_is_a_break_and_a_new_one_is_not(tmp_path):
    folder = tmp_path / "nominations" / "migrations"
    folder.mkdir(parents=True)
    (folder / "0001_initial.py").write_text("operations = []")
    then = migrations.describe(tmp_path)
    (folder / "0002_more.py").write_text("operations = []")
    assert list(migrations.breaks(then, tmp_path)) == []
    (folder / "0001_initial.py").write_text("operations = [1]")
    assert list(migrations.breaks(then, tmp_path)) == [
        "nominations/migrations/0001_initial.py was edited"
    ]


TEXT, NUMBER = {"type": "string"}, {"type": "integer"}
ROW = {
    "type": "object",
    "properties": {
        "side": TEXT | {"enum": ["buy", "sell"]},
        "mw": {"oneOf": [TEXT, {"type": "array", "items": TEXT}]},
        "note": TEXT | {"maxLength": 80, "nullable": True},
    },
    "required": ["side"],
}


def json_of(component):
    reference = {"$ref": f"#/components/schemas/{component}"}
    return {"content": {"application/json": {"schema": {"type": "array", "items": reference}}}}


API = {
    "paths": {
        "/offers/": {
            "post": {
                "parameters": [{"in": "query", "name": "day", "schema": TEXT}],
                "requestBody": json_of("Sent"),
                "responses": {"201": json_of("Given")},
            }
        }
    },
    "components": {"schemas": {"Sent": ROW, "Given": deepcopy(ROW), "Twin": deepcopy(ROW)}},
}
POST = "paths /offers/ post"
SENT, GIVEN = "components schemas Sent", "components schemas Given"


@pytest.mark.parametrize(
    ("place", "value", "found"),
    [
        (f"{SENT} properties zone", TEXT, None),
        (f"{SENT} properties side", TEXT, None),
        (f"{GIVEN} properties zone", TEXT, None),
        (f"{GIVEN} properties side enum", ["buy", "sell", "both"], None),
        (f"{POST} requestBody", json_of("Twin"), None),
        (POST, None, " is gone"),
        (f"{POST} parameters", [], ": query day is gone"),
        (f"{POST} parameters 0 required", True, ": query day is now required"),
        (f"{POST} parameters 0 schema", NUMBER, ": query day has another type"),
        (f"{POST} parameters 0 schema", {"type": "array", "items": TEXT}, None),
        (
            f"{POST} parameters 0 schema",
            {"type": "array", "items": NUMBER},
            ": query day has another type",
        ),
        (f"{POST} requestBody content", {}, ": body as application/json is gone"),
        (f"{POST} responses 201", None, ": answer 201 is gone"),
        (f"{SENT} required", ["side", "mw"], ": body[].mw is now required"),
        (f"{SENT} properties side enum", ["buy"], ": body[].side takes fewer values"),
        (f"{SENT} properties note maxLength", 40, ": body[].note has a tighter maxLength"),
        (f"{SENT} properties note nullable", False, ": body[].note may no longer be null"),
        (f"{SENT} properties mw", TEXT, ": body[].mw no longer takes one of its forms"),
        (f"{GIVEN} properties note", None, ": answer 201[].note is gone"),
        (f"{GIVEN} required", [], ": answer 201[].side may now be missing"),
        (f"{GIVEN} properties side nullable", True, ": answer 201[].side may now be null"),
        (f"{GIVEN} properties mw oneOf", [TEXT, NUMBER], ": answer 201[].mw has a new form"),
    ],
)
def test_the_api_takes_what_it_took_and_gives_what_it_gave(place, value, found):
    holder = now = deepcopy(API)
    *steps, last = place.split()
    for step in steps:
        holder = holder[int(step) if isinstance(holder, list) else step]
    if value is None:
        del holder[last]
    else:
        holder[last] = value
    assert list(openapi.breaks(API, now)) == ([f"POST /offers/{found}"] if found else [])
