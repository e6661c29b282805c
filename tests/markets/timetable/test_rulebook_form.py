from dataclasses import astuple
from datetime import date
from html.parser import HTMLParser

import pytest
from django.urls import reverse

from markets.timetable.forms import differences, parameters
from markets.timetable.models import Rulebook
from markets.timetable.queries import market_day, rulebook_on
from markets.timetable.rules.rulebooks import BUILT_IN, amended
from markets.timetable.services.schedule import schedule_rulebook
from markets.timetable.wording import PARAMETER_LABELS
from tests.admin_client import AdminClient
from tests.market import DAY, STAFF, at

FIRST = date(2026, 4, 1)


class Filled(HTMLParser):
    """What a browser would send of a page, untouched."""

    def __init__(self, page):
        super().__init__()
        self.values, self.select = {}, None
        self.feed(page.text.partition('class="rulebook"')[2])

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        is_sent = given.get("type") != "checkbox" or "checked" in given
        if tag == "input" and "name" in given and is_sent:
            blank = "on" if "checked" in given else ""
            self.values.setdefault(given["name"], []).append(given.get("value", blank))
        elif tag == "select":
            self.select = given["name"]
        elif tag == "option" and "selected" in given:
            self.values[self.select] = [given["value"]]


class Drafter:
    def __init__(self, market, query="?start=tide", url=None):
        self.client = AdminClient(market.user(None))
        self.url = url or reverse("admin:timetable_rulebook_draft") + query
        self.page = self.client.get(self.url)

    def row_of(self, gate):
        values = Filled(self.page).values.items()
        return next(n for n, value in values if n.endswith("-name") and value == [gate])[:-5]

    def review(self, changes=()):
        sent = Filled(self.page).values | {"first_day": FIRST} | dict(changes)
        self.page = self.client.post(self.url, sent)
        return self.form.review and [astuple(each) for each in self.form.review.differences]

    def confirm(self, changes=()):
        sent = Filled(self.page).values | {"confirmed": self.form.review.digest} | dict(changes)
        self.page = self.client.post(self.url, sent)
        return self.page.status_code == 302

    @property
    def form(self):
        return self.page.context["form"]


@pytest.mark.parametrize("name", ["hourly-2021", "tide-consultation"])
def test_an_untouched_form_schedules_the_rulebook_that_it_started_from(market, name):
    staff = Drafter(market, f"?start={name}")
    staff.review()
    assert rulebook_on(FIRST).first_day < FIRST
    assert staff.confirm()
    stored = rulebook_on(FIRST)
    assert (stored.first_day, stored.base, stored.overrides) == (FIRST, name, {})


def test_the_differences_are_shown_and_then_scheduled(market):
    staff = Drafter(market)
    mi, check, blank = staff.row_of("MI-A1"), staff.row_of("check-first"), staff.row_of("")
    added = {"name": "check-late", "kind": "preliminary-check", "closes_day": 0}
    changes = {
        "auctions.steps": 8,
        "nominations.order_of_cuts": "uas, uvn; unap",
        "fees.pce_eur": "0.008",
        f"{mi}-closes_time": "14:45",
        f"{check}-remove": "on",
        **{f"{blank}-{name}": value for name, value in (added | {"closes_time": "18:00"}).items()},
    }
    hours = "Intraday auction, 12:55 D-1 \N{EN DASH} {} D-1"
    assert staff.review(changes) == [
        ("Auctions: Offers per portfolio, side and period", "4", "8"),
        ("Nominations: Order of cuts", "UnAP UVZ; UVN UAS", "UAS UVN; UnAP"),
        ("Fees, in €/MWh: PCE", "0", "0.008"),
        ("Gate MI-A1", hours.format("15:00"), hours.format("14:45")),
        ("Gate check-late", "—", "Preliminary check, 18:00 D"),
        ("Gate check-first", "Preliminary check, 17:00 D-1", "—"),
    ]
    assert "tide-2026 takes over on" in staff.page.text
    assert staff.confirm()
    day, stored = market_day(FIRST), rulebook_on(FIRST)
    assert (day.rules.auctions.steps, day.gates["check-late"].at) == (8, at(FIRST, 18))
    assert "check-first" not in day.gates
    assert amended(stored.base, stored.overrides) == stored.rules

    again = Drafter(market, url=reverse("admin:timetable_rulebook_edit", args=[stored.pk]))
    assert [after for *_, after in again.review({"auctions.steps": 5})] == ["5"]
    assert again.confirm()
    assert Rulebook.objects.current().get(first_day=FIRST).rules.auctions.steps == 5


def test_staff_choose_terna_s_timetable_of_2011(market):
    staff = Drafter(market, "?start=tide&timetable=terna-2011")
    assert {"Gate MI4", "Gate MI-A3"} <= {label for label, *_ in staff.review()}
    assert staff.confirm()
    assert rulebook_on(FIRST).overrides == {"timetable": "terna-2011"}
    assert market_day(FIRST).gates["MI4"].at == at(FIRST, 11, 30)


def test_only_the_differences_that_were_seen_can_be_confirmed(market):
    staff = Drafter(market)
    staff.review({"auctions.steps": 8})
    assert not staff.confirm({"auctions.steps": 9})
    schedule_rulebook(STAFF, "colleague", date(2026, 3, 20), "tide-hourly")
    assert not staff.confirm()
    assert "Nothing is scheduled yet" in staff.page.text
    assert staff.confirm()


def test_a_fault_is_named_where_it_is_and_nothing_typed_is_lost(market):
    staff = Drafter(market)
    cet, untouched = staff.row_of("CET"), staff.page
    for changes, why in [
        ({"first_day": DAY}, "has begun"),
        ({"nominations.order_of_cuts": "UAS; UAS"}, "UAS is named twice"),
        ({f"{cet}-closes_time": "12:30"}, "must close before MGP"),
        ({f"{cet}-opens_day": ""}, "both the day and the time"),
        ({f"{cet}-remove": "on"}, "Every day needs the gate CET"),
    ]:
        staff.page = untouched
        assert staff.review(changes | {"auctions.blocks": 7}) is None
        assert why in staff.page.text
        assert Filled(staff.page).values["auctions.blocks"] == ["7"]


def test_a_site_without_tide_2026_is_offered_it_with_its_differences(market):
    Rulebook.objects.filter(base="tide-2026").delete()
    listing = AdminClient(market.user(None)).get(reverse("admin:timetable_rulebook_changelist"))
    staff = Drafter(market, url=listing.context["buttons"][0][0])
    assert staff.review() == [
        ("Auctions: MGP's lowest price, €/MWh", "-500", "-600"),
        ("Auctions: Ties at the clearing price", "in turn", "pro rata"),
        ("Auctions: Decimals taken without a note", "3", "1"),
    ]


def test_every_parameter_has_a_label_of_its_own():
    named = [each.path for each in parameters() if each.path[0] != "dispatch_priority"]
    assert [path for path in named if ".".join(path[1:]) not in PARAMETER_LABELS] == []
    shown = [each for each in differences(None, BUILT_IN["tide"]) if "Gate " not in each.label]
    assert len(shown) == len(parameters())
