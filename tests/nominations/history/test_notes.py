"""Notes on findings, and findings that are known until they grow."""

from decimal import Decimal

import pytest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import translation

from markets.common import clock
from markets.common.actors import Role
from markets.common.faults import Forbidden, Refused
from markets.common.models import JournalEntry
from nominations.models import FindingNote
from nominations.queries.findings import closed_findings, open_findings
from nominations.queries.notes import annotated
from nominations.services.notes import add_note
from tests.market import DAY, EVE, STAFF, accepted, at

EXCESS = "excess:ALFA:NORD:BALANCE-INJECTION"


@pytest.fixture
def alfa(market):
    """A_GAS passes its sale by 20 MW in periods 1 and 2, which is 10 MWh."""
    market.positions({"A_GAS": -100}, periods=[1, 2, 3])
    accepted(market.nominate("ALFA", {"A_GAS": 120}, periods=[1, 2]))
    return market.actor("ALFA")


def seen(actor, key=EXCESS, findings=open_findings):
    listed = annotated(actor, findings(actor, DAY, clock.now()))
    return next(each for each in listed if each.finding.key == key)


@pytest.mark.parametrize(
    ("mw_by_period", "is_known"),
    [({1: 110}, True), ({1: "120.001"}, False), ({1: 100, 3: 101}, False)],
    ids=["smaller", "larger by a kW", "smaller in all, but in a new period"],
)
def test_a_finding_is_known_until_it_grows(market, alfa, mw_by_period, is_known):
    assert (seen(alfa).is_known, seen(alfa).has_grown) == (False, False)
    add_note(alfa, DAY, EXCESS, mark="known")
    for period, mw in mw_by_period.items():
        accepted(market.nominate("ALFA", {"A_GAS": mw}, [period]))
    assert (seen(alfa).is_known, seen(alfa).has_grown) == (is_known, not is_known)
    assert seen(STAFF).is_known == is_known


def test_a_mark_outlasts_a_gate_until_it_is_removed(market, alfa):
    add_note(alfa, DAY, EXCESS, mark="known")
    market.jump(at(EVE, 23, 5))
    market.advance(at(EVE, 23, 6))
    assert seen(alfa, findings=closed_findings).is_known
    add_note(alfa, DAY, EXCESS, mark="known", is_open=False)
    assert seen(alfa).is_known
    add_note(alfa, DAY, EXCESS, mark="not-known")
    assert (seen(alfa).is_known, seen(alfa).has_grown) == (False, False)


def test_nobody_marks_more_than_they_saw(market, alfa):
    accepted(market.nominate("ALFA", {"A_GAS": 150}))
    with pytest.raises(Refused) as refusal:
        add_note(alfa, DAY, EXCESS, mark="known", energy_mwh=Decimal(10))
    assert refusal.value.faults[0].code == "changed_meanwhile"
    assert not seen(alfa).notes


def test_a_note_on_a_finding_that_was_just_cured_is_kept(market, alfa):
    accepted(market.nominate("ALFA", {"A_GAS": 100}, [1, 2]))
    assert add_note(alfa, DAY, EXCESS, "Rang the plant").pk
    with pytest.raises(Refused) as refusal:
        add_note(alfa, DAY, EXCESS, mark="known")
    assert refusal.value.faults[0].code == "finding_gone"


@pytest.mark.parametrize(
    ("operator", "key", "text", "code"),
    [
        ("ALFA", EXCESS, "  ", "required"),
        ("ALFA", EXCESS, "x" * 1001, "too_long"),
        ("ALFA", "nonsense", "Seen", "unknown_finding"),
        ("FLEX", "excess:ALFA:SUD:BALANCE-INJECTION", "Seen", "unknown_finding"),
        ("FLEX", "margin:ALFA:SUD:A_FARM", "Seen", "unknown_finding"),
    ],
    ids=["empty", "long", "no key", "another's group", "another's unit"],
)
def test_a_faulty_note_is_refused(market, operator, key, text, code):
    with pytest.raises(Refused) as refusal:
        add_note(market.actor(operator), DAY, key, text)
    assert refusal.value.faults[0].code == code


def test_a_viewer_reads_notes_and_writes_none(market, alfa):
    add_note(alfa, DAY, EXCESS, "Rang the plant")
    viewer = market.actor("ALFA", Role.VIEWER)
    html = render_to_string("nominations/finding_notes.html", {"annotated": seen(viewer)})
    assert "Rang the plant" in html
    assert "<form" not in html
    with pytest.raises(Forbidden):
        add_note(viewer, DAY, EXCESS, "Me too")


def test_notes_and_marks_on_a_shared_unit_stay_with_their_desk(market, alfa):
    key, flex = "margin:ALFA:SUD:A_FLEX", market.actor("FLEX")
    accepted(market.nominate("FLEX", {"A_FLEX": 110}))
    add_note(alfa, DAY, key, "A_FARM has 27 MW to spare", mark="known")
    add_note(flex, DAY, key, "Test run")
    assert [note.text for note in seen(flex, key).notes] == ["Test run"]
    assert [note.operator_id for note in seen(alfa, key).notes] == ["ALFA"]
    assert (seen(alfa, key).is_known, seen(flex, key).is_known) == (True, False)
    assert len(seen(STAFF, key).notes) == 2


def test_notes_take_one_query(market, alfa, django_assert_num_queries):
    accepted(market.nominate("ALFA", {"A_SUN": 60, "A_FARM": 50}))
    add_note(alfa, DAY, EXCESS, "Seen", mark="known")
    findings = open_findings(alfa, DAY, clock.now())
    with django_assert_num_queries(1):
        for each in annotated(alfa, findings):
            render_to_string("nominations/finding_notes.html", {"annotated": each})


def test_the_form_sent_twice_marks_once_in_italian_too(market, alfa, client):
    with translation.override("it"):
        html = render_to_string("nominations/finding_notes.html", {"annotated": seen(alfa)})
    assert 'name="energy_mwh" value="10.000"' in html
    client.force_login(market.user("ALFA"))
    form = {"finding": EXCESS, "mark": "known", "is_open": "True", "energy_mwh": "10.000"}
    for _ in range(2):
        assert client.post(reverse("nominations:finding-note", args=[DAY]), form).status_code == 302
    assert FindingNote.objects.get().door == "portal"
    assert JournalEntry.objects.filter(action="note on a finding").count() == 1
    assert seen(alfa).is_known
