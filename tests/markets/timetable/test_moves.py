"""Staff move gates at 08:00 on the eve of `DAY`, by every door."""

import json
from datetime import date, timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import translation

from guarantees.accounts.models import Transaction
from guarantees.accounts.services.closing import expire_requests
from markets.auctions.services.remedies import reopen_session
from markets.common.faults import Refused
from markets.common.models import Notice
from markets.messaging.mail import send_due_mail
from markets.messaging.webhooks.models import Delivery, Webhook
from markets.messaging.wording import in_words
from markets.timetable.audit import differences, finished_runs
from markets.timetable.models import GateMove, Rulebook, Run
from markets.timetable.queries import market_day
from markets.timetable.services.moves import make_move, move_gate
from markets.timetable.services.schedule import schedule_rulebook, withdraw_rulebook
from tests.admin_client import AdminClient, refusals
from tests.api import Api, refusal
from tests.guarantees.accounts.desk import Desk
from tests.market import DAY, EVE, STAFF, Market, at

NEXT, LATER = DAY + timedelta(1), date(2026, 4, 1)


@pytest.fixture
def market(db):
    return Market.small(at(EVE, 8))


def closes(name, day=DAY):
    return market_day(day).gates[name].at


@pytest.mark.parametrize(
    ("gate", "to", "why"),
    [
        ("CET", at(EVE, 12, 30), r"CET \(2026-03-09 12:30\) must close before MGP \(.* 12:00\)"),
        ("CET", at(EVE, 12), "must close before MGP"),
        ("MGP", at(EVE, 11), r"CET \(2026-03-09 11:30\) must close before MGP \(.* 11:00\)"),
        ("MGP", at(EVE, 15, 10), "before the next auction, MI-A1"),
        ("MSD1", at(EVE, 16, 30), "MSD-offers .* can't close after MSD1"),
        ("nominations-1", at(EVE, 22, 50), "continuous-1 .* can't close after nominations-1"),
    ],
)
def test_a_gate_crosses_none_that_it_is_bound_to(market, gate, to, why):
    with pytest.raises(Refused, match=why):
        move_gate(STAFF, DAY, gate, to, "Outage")
    assert not GateMove.objects.exists()
    assert not Notice.objects.filter(kind="timetable/moved").exists()


@pytest.mark.both_databases
def test_gates_go_along_with_their_runs_and_come_back_in_order(market):
    move_gate(STAFF, DAY, "CET", at(EVE, 12, 15), "Outage", take_along=True)
    due = Run.objects.filter(day=DAY, gate__in=["CET", "MGP"]).values_list("gate", "due_at")
    assert set(due) == {("CET", at(EVE, 12, 15)), ("MGP", at(EVE, 12, 45))}
    with pytest.raises(Refused, match=r"CET .* must close before MGP"):
        make_move(STAFF, DAY, "MGP", None, "Mended")
    make_move(STAFF, DAY, "MGP", None, "Mended", take_along=True)
    assert (closes("CET"), closes("MGP")) == (at(EVE, 11, 30), at(EVE, 12))
    assert not GateMove.objects.current().exists()
    with pytest.raises(Refused, match="has not been moved"):
        make_move(STAFF, DAY, "MGP", None, "Twice")


def test_the_pce_closes_day_after_day(market):
    far = DAY + timedelta(3)
    with pytest.raises(Refused, match=r"PCE 2026-03-12 .* must close before PCE 2026-03-13"):
        move_gate(STAFF, far, "PCE", at(EVE, 10, 45), "Holidays")
    move = make_move(STAFF, far, "PCE", at(EVE, 10, 45), "Holidays", take_along=True)
    assert [(gate.day.day, to) for gate, to in move.along] == [
        (10, at(EVE, 9, 15)),
        (11, at(EVE, 9, 45)),
        (12, at(EVE, 10, 15)),
    ]


def test_a_pce_gate_expires_the_requests_of_its_own_day_alone(db):
    desk = Desk()
    own, other = desk.request(-1, first_day=NEXT), desk.request(-1)
    # As release 0.1.0 let staff leave it.
    GateMove.objects.create(day=NEXT, gate="PCE", at=at(EVE, 9), received_at=at(EVE, 7))
    assert expire_requests(None, market_day(NEXT).gates["PCE"])() == {"expired": 1}
    states = dict(Transaction.objects.values_list("id", "state"))
    assert states == {own.pk: "expired", other.pk: "pending"}


def test_a_session_reopens_only_ahead_of_what_depends_on_it(market):
    market.advance(at(EVE, 12, 5))
    reopen_session(STAFF, DAY, "MGP", at(EVE, 15, 45), "Outage", take_along=True)
    assert closes("MI-A1") == at(EVE, 16, 15)
    assert market_day(DAY).gates["continuous-1"].opens_at == at(EVE, 15, 45)
    market.advance(at(EVE, 17, 5))
    with pytest.raises(Refused, match="check-first has closed already"):
        reopen_session(STAFF, DAY, "MI-A1", at(EVE, 18), "Outage", take_along=True)
    assert not [line for run in finished_runs(DAY) for line in differences(run)]


@pytest.mark.parametrize(
    ("overrides", "why"),
    [
        ({"nominations": {"gate_lead_minutes": 90}}, "continuous-1 .* after nominations-1"),
        ({"continuous": {"gate_lead_minutes": 30}}, "continuous-1 .* after nominations-1"),
        ({"continuous": {"opens": {"day": -1, "time": "11:00:00"}}}, "can't open before MGP"),
        ({"nominations": {"opens": {"day": 0, "time": "00:00:00"}}}, "after it opens"),
        (
            {"nominations": {"gate_lead_minutes": 130}, "continuous": {"gate_lead_minutes": 130}},
            "MI-A2 .* must close before nominations-1",
        ),
    ],
)
def test_a_rulebook_is_held_to_the_order(market, overrides, why):
    with pytest.raises(Refused, match=why):
        schedule_rulebook(STAFF, "odd", LATER, "tide", overrides)


def test_a_change_of_rulebook_must_fit_the_gates_that_were_moved(market):
    old, day = {"timetable": "terna-2011"}, LATER + timedelta(5)
    move_gate(STAFF, day, "CET", at(day - timedelta(1), 11), "Maintenance")
    with pytest.raises(Refused, match=r"CET .* must close before MGP"):
        schedule_rulebook(STAFF, "old", LATER, "tide", old)
    make_move(STAFF, day, "CET", None, "Called off")
    rulebook = schedule_rulebook(STAFF, "old", LATER, "tide", old)
    move_gate(STAFF, day, "MGP", at(day - timedelta(1), 9, 30), "Maintenance")
    with pytest.raises(Refused, match=r"CET .* must close before MGP"):
        withdraw_rulebook(STAFF, rulebook)
    assert Rulebook.objects.current().filter(name="old").exists()


def test_every_operator_is_told_by_notice_mail_and_webhook(market, mailoutbox):
    trader = market.user("DELTA")
    Webhook.objects.create(operator_id="DELTA", url="https://example.org/", created_at=at(EVE, 8))
    move_gate(STAFF, DAY, "CET", at(EVE, 12, 15), "Outage", take_along=True)
    told = Notice.objects.filter(kind="timetable/moved")
    assert {each.operator for each in told} == {"ALFA", "BETA", "DELTA", "FLEX", "TERNA"}
    send_due_mail()
    (mail,) = [each for each in mailoutbox if each.to == [trader.email]]
    assert "CET now closes" in mail.subject
    assert all(text in mail.body for text in ("11:30", "12:15", "MGP", "12:45", "Reason: Outage"))
    with translation.override("it"):
        assert "CET ora chiude" in in_words(told[0]).subject
    event = json.loads(Delivery.objects.get().body)
    assert event["type"] == "timetable.moved"
    assert [(each["gate"], each["at"]) for each in event["data"]["moves"]] == [
        ("CET", "2026-03-09T12:15:00+01:00"),
        ("MGP", "2026-03-09T12:45:00+01:00"),
    ]
    client = Client()
    client.force_login(trader)
    assert "Staff have moved these gates" in client.get(reverse("timetable:day", args=[DAY])).text


def test_the_admin_shows_what_depends_on_a_gate_and_offers_to_take_it_along(market):
    staff = AdminClient(market.user(None))
    page = staff.get(reverse("admin:timetable_gatemove_move"), {"day": DAY, "gate": "CET"})
    shown = [[label for label, _ in gates] for _, gates in page.context["form"].neighbours()]
    assert shown == [["PCE"], ["MGP"]]
    move = {"day": DAY, "gate": "CET", "at": f"{EVE} 12:15", "reason": "Outage"}
    page = staff.act("timetable_gatemove_move", **move)
    assert set(refusals(page)) == {"at", "take_along"}
    assert "12:45" in page.text
    assert not refusals(staff.act("timetable_gatemove_move", take_along="on", **move))
    assert "closes then already" in str(refusals(staff.act("timetable_gatemove_move", **move)))
    board = staff.get(reverse("admin:timetable_run_changelist"), {"day": DAY})
    assert board.text.count(": Outage</div>") == 3
    assert not refusals(staff.act("timetable_gatemove_undo", day=DAY, gate="CET", reason="Mended"))
    assert (closes("CET"), closes("MGP")) == (at(EVE, 11, 30), at(EVE, 12, 45))


def test_the_api_previews_moves_and_undoes(market):
    api, asked = Api.of(market, None), {"day": DAY, "gate": "CET", "at": at(EVE, 12, 15)}
    preview = api.post("gate-moves/previews/", asked).json()
    assert [(each["gate"], each["at"][11:16]) for each in preview["along"]] == [("MGP", "12:45")]
    asked["reason"] = "Outage"
    assert refusal(api.post("gate-moves/", asked))[:2] == (422, "out_of_order")
    assert api.post("gate-moves/", asked | {"take_along": True}).json() == preview
    assert api.post("gate-moves/", asked | {"at": None}).status_code == 201
    moved = [each for each in api.rows("gates/", day=DAY) if each["moved_from"]]
    assert [(each["name"], each["moved_because"]) for each in moved] == [("MGP", "Outage")]


def test_staff_send_a_notice_to_the_whole_market(market):
    staff = AdminClient(market.user(None))
    assert "text" in refusals(staff.act("common_notice_announce", subject="Works", text=" "))
    staff.act("common_notice_announce", subject="Works <tonight>", text="From 02:00.\nTo 03:00.")
    sent = {"subject": "Done\nearly", "text": "All is well."}
    assert Api.of(market, None).post("announcements/", sent).json() == {"operator_count": 5}
    notices = Api.of(market, "FLEX").rows("notices/", kind="messaging/announcement")
    assert [(each["subject"], each["body"]) for each in notices] == [
        ("Done early", "All is well."),
        ("Works <tonight>", "From 02:00.\nTo 03:00."),
    ]
