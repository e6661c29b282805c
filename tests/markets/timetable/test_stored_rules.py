"""A scheduled rulebook keeps its meaning, whatever becomes of the built-in ones."""

from dataclasses import replace as changed
from datetime import timedelta
from importlib import import_module
from io import StringIO

import msgspec
import pytest
from django.core.management import CommandError, call_command
from msgspec.structs import replace

from markets.balancing.queries.results import results_of
from markets.balancing.queries.steps import steps_of
from markets.common.faults import Refused
from markets.common.models import Notice
from markets.common.vocabulary import Technology
from markets.ledger.models import LedgerLine
from markets.messaging.wording import in_words
from markets.timetable.forms import differences
from markets.timetable.models import Rulebook, Run
from markets.timetable.queries import market_day, rulebook_on
from markets.timetable.rules.completeness import faults_in_gates
from markets.timetable.rules.parameters import FixedGate, GateKind, Moment, PceRules, PriceRange
from markets.timetable.rules.rulebooks import BUILT_IN, TIDE, amended, as_stored, from_stored
from markets.timetable.rules.timetables import CURRENT, TIMETABLES, eve, same_day
from markets.timetable.services.planning import replan_from
from markets.timetable.services.schedule import announce_newest_rulebook, schedule_rulebook
from tests.api import Api
from tests.guarantees.accounts.desk import Desk
from tests.market import DAY, EVE, STAFF, accepted, at
from tests.markets.balancing.site.building import Balancing

LATER = DAY + timedelta(1)
ran_under = import_module("markets.timetable.migrations.0003_stored_rules").ran_under


def but(name, /, **changes):
    """The current gates with one changed or, without changes, left out."""
    return [
        changed(gate, **changes) if gate.name == name else gate
        for gate in CURRENT
        if changes or gate.name != name
    ]


def play_a_day():
    desk = Desk()
    desk.estimate(5)
    desk.contract(-10, hour=1)
    desk.clear()
    market, day = desk.market, Balancing(desk.market)
    market.advance(at(EVE, 15, 45))
    accepted(market.nominate("ALFA", {"A_GAS": 30, "A_SUN": 7}))
    accepted(day.technical("A_FLEX,,40,100,5,5,8,5000"))
    accepted(day.offer())
    accepted(day.needs("MSD,SUD,,50,,"))
    market.advance(at(EVE, 23, 10))
    return market, day


def all_that_is_said(market, day):
    audit = StringIO()
    call_command("audit", str(DAY), stdout=audit)
    replan_from(DAY)
    api = Api.of(market, "ALFA")
    return {
        "audit": audit.getvalue().splitlines()[0],
        "day": market_day(DAY),
        "runs": list(Run.objects.filter(day=DAY).values_list()),
        "lines": list(LedgerLine.objects.values_list("item", "net_cents")),
        "steps": steps_of(list(results_of(day.bsp, DAY))),
        "programme": day.programme().binding_kw.tolist(),
        "checks": api.rows("congruity-checks/", day=DAY),
        "gates": api.rows("gates/", day=DAY),
        "rulebooks": api.rows("rulebooks/"),
    }


def test_a_past_day_s_results_and_audit_outlive_a_change_of_built_in_rules(db, monkeypatch):
    market, day = play_a_day()
    before = all_that_is_said(market, day)
    assert before["audit"].startswith("No difference")
    assert all(before.values())

    other = replace(
        TIDE,
        nominations=replace(TIDE.nominations, gate_lead_minutes=20, implicit_nominations=False),
        auctions=replace(TIDE.auctions, day_ahead_prices=PriceRange(0, 1), ties="pro-rata"),
        pce=PceRules(cct_on_every_account=True),
    )
    monkeypatch.setitem(BUILT_IN, "tide", other)
    gates = [changed(g, closes=eve(12, 45)) if g.name == "MGP" else g for g in CURRENT]
    gates = [changed(g, from_hour=9) if g.name in ("MSD2", "MB3") else g for g in gates]
    monkeypatch.setitem(TIMETABLES, "current", tuple(gates))
    assert all_that_is_said(market, day) == before

    # The same change does reach a rulebook that is made from now on.
    rulebook = rulebook_on(DAY)
    Rulebook.objects.filter(pk=rulebook.pk).update(stored_rules=as_stored(amended("tide", {})))
    assert market_day(DAY).gates["MGP"].at == at(EVE, 12, 45)
    with pytest.raises(CommandError, match="Differences found"):
        call_command("audit", str(DAY), stdout=StringIO())


def test_the_migration_gives_a_released_row_what_it_ran_under():
    changes = {"timetable": "terna-2011", "auctions": {"day_ahead_prices": {"cap_eur": 3000}}}
    rules = from_stored(ran_under("hourly-2021", changes))
    assert rules.auctions.day_ahead_prices == PriceRange(-500, 3000)
    assert (rules.nominations.minutes, rules.auctions.ties) == (60, "in-turn")
    assert FixedGate("MI4", GateKind.INTRADAY, same_day(11, 30), eve(16), 16) in rules.gates


@pytest.mark.parametrize("base", BUILT_IN)
@pytest.mark.parametrize("timetable", ["current", "terna-2011"])
def test_a_built_in_rulebook_means_what_its_name_always_has(base, timetable):
    """Other rules want another name. Parameters added since must default to the old behaviour."""
    changes = {"timetable": timetable}
    assert differences(from_stored(ran_under(base, changes)), amended(base, changes)) == []


def test_a_battery_ranks_as_storage_under_a_rulebook_that_is_older_than_batteries():
    rules = from_stored(ran_under("tide", {"dispatch_priority": {"storage": 9}}))
    assert rules.priority_of(Technology.BATTERY) == 9


@pytest.mark.both_databases
def test_runs_are_planned_from_the_stored_gates(market):
    gates = msgspec.to_builtins(but("MI-A1", closes=eve(14, 45)))
    schedule_rulebook(STAFF, "early", LATER, "tide", {"gates": gates})
    assert Run.objects.get(day=LATER, gate="MI-A1").due_at == at(LATER - timedelta(1), 14, 45)
    late = msgspec.to_builtins(but("CET", closes=eve(12, 30)))
    with pytest.raises(Refused, match=r"CET .* must close before MGP"):
        schedule_rulebook(STAFF, "odd", LATER, "tide", {"gates": late})


@pytest.mark.parametrize("name", TIMETABLES)
def test_every_built_in_timetable_can_be_scheduled(market, name):
    assert schedule_rulebook(STAFF, "x", LATER, "tide", {"timetable": name}).rules.gates


@pytest.mark.parametrize(
    ("gates", "why"),
    [
        (but("MGP"), "needs the gate MGP"),
        (but("MGP", opens=None), "MGP needs an opening"),
        (but("MGP", from_hour=3), "MGP covers the whole day"),
        (but("MGP", closes=Moment(-3, eve(12).time)), "on the flow day or on its eve"),
        (but("MSD2", opens=eve(12)), "MSD2 takes no offers"),
        (but("MI-A1", name="MI-A2"), "Two gates are called MI-A2"),
        (but("MI-A1", name="XBID"), "name it like MI-A4"),
        (but("MI-A1", kind=GateKind.DAY_AHEAD), "can't be a gate of that kind"),
        (but("check-first", kind=GateKind.NOMINATIONS), "can't be a gate of that kind"),
        (but("check-first", name="MSD4"), "can't be a gate of that kind"),
        (but("check-first", name="nominations-1"), "can't name a gate"),
        (but("sureties", closes=same_day(1)), "at midnight"),
        (but("adjustments", closes=eve(10)), "within its own day"),
        (but("MSD2"), "MSD3 is out of turn"),
        (but("MB2", from_hour=12), "MB3 must cover from a later hour"),
        (but("MSD2", from_hour=11), "MSD2 needs a session of MB"),
        (but("MB3", closes=same_day(9)), "MSD2 needs a session of MB"),
    ],
)
def test_gates_that_a_market_could_not_run_on_are_refused(gates, why):
    assert any(why in fault.cause() for fault in faults_in_gates(gates))


def test_an_existing_site_is_told_of_tide_2026_once_and_a_new_one_is_not(market):
    told = Notice.objects.filter(kind="timetable/new_rulebook")
    announce_newest_rulebook()
    assert not told.all()
    Rulebook.objects.filter(base="tide-2026").delete()
    announce_newest_rulebook()
    told.update(read_at=at(EVE, 15))
    announce_newest_rulebook()
    notice = told.get(operator="", read_at__isnull=False)
    assert in_words(notice).path.endswith("/rulebook/draft/?start=tide-2026")
    assert "29 May 2026" in in_words(notice).body
