"""Standing instructions: what they warn of and send, when, and in whose name."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.core import mail
from django.urls import reverse
from django.utils import translation

from markets.common.actors import Role
from markets.common.faults import Forbidden
from markets.common.models import Notice, Submission
from markets.messaging.mail import send_due_mail
from markets.messaging.webhooks.models import Delivery, Webhook
from markets.messaging.wording import in_words
from markets.registry.models import User
from markets.timetable.queries import market_day
from markets.timetable.services.dispatch import run_due
from markets.timetable.services.sandbox import advance_clock
from markets.timetable.services.schedule import move_gate
from nominations.models import CheckResult, InstructionReport, Plane, StandingInstruction
from nominations.queries.inputs import registered
from nominations.services import following
from nominations.services.instructions import end_instruction, set_instruction
from tests.api import Api, refusal
from tests.market import DAY, EVE, STAFF, Market, accepted, at
from tests.markets.continuous.desk import refused

PAGE = reverse("nominations:instructions")


@pytest.fixture
def market(db):
    """A_GAS passes its sale by 20 MW in periods 1 to 3, which close at 23:03, 23:18 and 23:33."""
    market = Market.small(at(EVE, 22, 49))
    market.positions({"A_GAS": -100, "A_SUN": -30}, periods=[1, 2, 3])
    accepted(market.nominate("ALFA", {"A_GAS": 120}, periods=[1, 2, 3]))
    return market


def instruct(
    market, action="send", minutes=10, above_kw=0, limit_kw=50_000, zone="NORD", by="ALFA"
):
    limit_kw = limit_kw if action == "send" else None
    return set_instruction(market.actor(by), zone, action, minutes, above_kw, limit_kw)


def follow(market=None, to=None):
    if to:
        market.advance(to)
    while following.follow_instructions():
        pass


def nominated_mw(unit="A_GAS"):
    return (registered(market_day(DAY), [unit])[0, :3] / 1000).tolist()


def reports():
    rows = InstructionReport.objects.order_by("pk")
    return list(rows.values_list("periods", "outcome", "found_kw", "left_kw"))


def told():
    notices = Notice.objects.filter(kind__startswith=following.ACTED).order_by("pk")
    return [f"{words.subject} {words.body}" for words in map(in_words, notices)]


def test_one_that_was_set_under_two_names_sends_under_both(market):
    set_instruction(replace(market.actor("ALFA"), via="mario"), "NORD", "send", 10, 0, 50_000)
    follow(market, at(EVE, 22, 53))
    assert Submission.objects.get(door="timetable").username == "manager@ALFA via mario"


def test_it_sends_the_gates_period_at_its_moment_once_in_its_setters_name(market):
    instruction = instruct(market)
    follow(market, at(EVE, 22, 52))
    assert not reports()
    follow(market, at(EVE, 22, 53))
    assert (nominated_mw(), reports()) == ([100, 120, 120], [([1], "cured", 20_000, 0)])
    sent = Submission.objects.get(door="timetable")
    assert (sent.username, sent.file_name) == (
        "manager@ALFA",
        f"standing-instruction-{instruction.pk}",
    )
    assert "cured period 1" in told()[0]

    # The desk has the last word.
    accepted(market.nominate("ALFA", {"A_GAS": 101}))
    follow(market, at(EVE, 23, 3))
    result = CheckResult.objects.get(congruity_check__is_final=True, brp="ALFA", zone="NORD")
    assert result.unit_values[Plane.START, result.units.index("A_GAS"), 0] == 101_000


def test_it_moves_a_unit_no_further_than_its_limit_even_if_the_gate_moves(market):
    instruct(market, limit_kw=7_500)
    follow(market, at(EVE, 22, 53))
    move_gate(STAFF, DAY, "nominations-1", at(EVE, 23, 5), "An outage")
    follow(market, at(EVE, 22, 56))
    assert (nominated_mw()[0], reports()) == (112.5, [([1], "partly-cured", 20_000, 12_500)])
    assert "up to 12.500 MW are left" in told()[0]


def test_it_acts_only_in_its_zone_and_above_its_size(market):
    instruct(market, above_kw=20_000)
    instruct(market, zone="SUD")
    accepted(market.nominate("ALFA", {"A_GAS": "120.001"}, periods=[2]))
    follow(market, at(EVE, 22, 53))
    follow(market, at(EVE, 23, 8))
    assert nominated_mw() == [120, 100, 120]


def test_a_warning_goes_by_notice_mail_and_webhook_and_sends_nothing(market):
    Webhook.objects.create(
        operator_id="ALFA", url="https://hook.invalid/", event_types=["nominations.instruction"]
    )
    instruct(market, "warn", minutes=15)
    for moment in (at(EVE, 22, 52), at(EVE, 23, 3)):
        follow(market, moment)
        send_due_mail()
    assert nominated_mw() == [120, 120, 120]
    assert [d.event_type for d in Delivery.objects.all()] == ["nominations.instruction"] * 2
    (warning,) = (each for each in mail.outbox if "with a finding" in each.subject)
    assert "period 1 closes at 23:03" in warning.subject
    assert "20.000 MW.\nThe causes include A_GAS." in warning.body
    with translation.override("it"):
        assert "il periodo 2 chiude alle 23:18" in told()[0]
        assert "20,000 MW" in told()[0]


def test_nobody_is_warned_of_what_is_cured_at_the_same_moment(market):
    instruct(market, "warn")
    instruct(market)
    follow(market, at(EVE, 22, 53))
    assert [outcome for _, outcome, *_ in reports()] == ["cured"]


def test_gates_that_the_clock_crossed_are_skipped_and_reported(market):
    instruct(market)
    advance_clock(STAFF, at(EVE, 23, 18) - timedelta(seconds=9))
    follow()
    assert not reports()
    run_due()
    follow()
    assert reports() == [([1, 2], "skipped", None, None)]
    assert "was skipped" in told()[0]
    assert "2 periods, from 1 to 2" in told()[0]
    follow(market, at(EVE, 23, 30))
    assert nominated_mw() == [120, 120, 100]


@pytest.mark.parametrize("meanwhile", ["nominate", "end", "follow"])
def test_what_happens_while_it_computes_comes_first(market, monkeypatch, meanwhile):
    instruction, cure = instruct(market, limit_kw=5_000), following._cure
    acts = {
        "nominate": lambda: market.nominate("ALFA", {"A_GAS": 102}),
        "end": lambda: end_instruction(market.actor("ALFA"), instruction),
        "follow": lambda: following._follow_all([instruction], 0),
    }

    def overtaken(*arguments):
        monkeypatch.setattr(following, "_cure", cure)
        computed = cure(*arguments)
        acts[meanwhile]()
        return computed

    monkeypatch.setattr(following, "_cure", overtaken)
    follow(market, at(EVE, 22, 53))
    follow()
    assert nominated_mw()[0] == {"nominate": 100, "end": 120, "follow": 115}[meanwhile]
    assert len(reports()) == (meanwhile != "end")


def test_a_bsp_learns_and_mends_only_its_own_margins(market):
    accepted(market.nominate("FLEX", {"A_FLEX": 110}))
    instruct(market, zone="SUD", by="FLEX")
    instruct(market, zone="SUD")
    follow(market, at(EVE, 22, 53))
    assert reports() == [([1], "not-cured", 100_000, 100_000), ([1], "cured", 10_000, 0)]
    assert nominated_mw("A_FLEX")[0] == 100
    assert len(Api.of(market, "FLEX").rows("instruction-reports/")) == 1


def test_it_ends_when_its_setter_is_no_longer_a_manager(market):
    instruct(market)
    User.objects.update(role=Role.TRADER)
    follow(market, at(EVE, 22, 53))
    assert nominated_mw()[0] == 120
    assert StandingInstruction.objects.get().ended_at
    assert "no longer one of your managers" in told()[0]


def test_bad_terms_and_other_roles_are_refused(market):
    instruction = instruct(market)
    assert refused(instruct, market, minutes=5) == ["duplicate"]
    assert refused(instruct, market, zone="NORTH", minutes=0, above_kw=-1, limit_kw=None) == [
        "unknown_code",
        *["out_of_range"] * 3,
    ]
    for minutes in (1, 2, 3):
        instruct(market, "warn", minutes)
    assert refused(instruct, market, "warn", 4) == ["too_many"]
    trader = market.actor("ALFA", Role.TRADER)
    with pytest.raises(Forbidden):
        set_instruction(trader, "SUD", "warn", 5, manager=market.user("ALFA"))
    for actor in (trader, market.actor("BETA")):
        with pytest.raises(Forbidden):
            end_instruction(actor, instruction)


def test_the_api_sets_lists_and_ends(market):
    api = Api.of(market, "ALFA")
    terms = {"zone": "NORD", "action": "send", "minutes_before": 20}
    assert refusal(api.post("standing-instructions/", terms))[1:] == ("out_of_range", "limit_mw")
    made = api.post("standing-instructions/", terms | {"limit_mw": "25"}).json()
    follow()
    assert api.rows("instruction-reports/", day=DAY)[0]["left_mw"] == "0.000"
    assert api.rows("standing-instructions/", zone="NORD") == [made]
    assert api.post(f"standing-instructions/{made['id']}/end/").json()["ended_at"]


def test_the_portal_and_the_admin_set_and_end(market, client):
    terms = {"zone": "NORD", "action": "send", "minutes_before": "20", "above_mw": "0"}
    client.force_login(market.user("ALFA"))
    assert "needs a limit" in client.post(PAGE, terms).text
    terms["limit_mw"] = "2,5"
    assert "by 2.500 MW at most" in client.post(PAGE, terms, follow=True).text
    follow()
    assert "Partly cured</span>" in client.get(PAGE).text

    client.force_login(market.user(None))
    name, first = "admin:nominations_standinginstruction", StandingInstruction.objects.get()
    client.post(reverse(f"{name}_end", args=[first.pk]), {"reason": "Asked by phone"})
    assert "Market staff ended it: Asked by phone" in told()[-1]
    client.post(reverse(f"{name}_new"), terms | {"manager": market.user("ALFA").pk})
    assert StandingInstruction.objects.get(ended_at=None).set_by == market.user("ALFA")
    assert "2.500" in client.get(reverse(f"{name}_changelist")).text
    report = reverse("admin:nominations_instructionreport_change", args=[first.reports.get().pk])
    assert "17.500" in client.get(report).text
