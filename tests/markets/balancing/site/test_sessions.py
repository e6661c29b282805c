from datetime import date

import pytest
from django.urls import reverse
from msgspec.structs import replace

from markets.balancing.models import (
    BalancingCommand,
    SessionResult,
    TernaResult,
    UnitResult,
    UnitStatement,
)
from markets.balancing.queries.results import results_of, unmet_needs_of
from markets.balancing.queries.steps import steps_of
from markets.balancing.rules import solver
from markets.balancing.services.sessions import run_session
from markets.common.models import Notice
from markets.messaging.wording import in_words
from markets.registry.queries.fleet import all_units
from markets.timetable.audit import differences
from markets.timetable.models import Run
from markets.timetable.queries import market_day
from markets.timetable.rules.gates import gates_of
from markets.timetable.rules.rulebooks import amended
from nominations.queries.programmes import hourly_programmes
from tests.market import DAY, EVE, Market, accepted, at, codes
from tests.markets.balancing.site.building import Balancing


def sources():
    return dict(SessionResult.objects.values_list("name", "source"))


@pytest.mark.parametrize("timetable", ["current", "terna-2011"])
def test_both_timetables_have_the_three_sub_phases_and_five_sessions(timetable):
    gates = gates_of(DAY, amended("tide", {"timetable": timetable}))
    assert {g.name: (g.at, g.quarters[0]) for g in gates if g.kind in ("msd", "mb")} == {
        "MSD1": (at(EVE, 21), 1),
        "MSD2": (at(DAY, 10), 49),
        "MSD3": (at(DAY, 14), 65),
        "MB1": (at(EVE, 23), 1),
        "MB2": (at(DAY, 4, 30), 25),
        "MB3": (at(DAY, 10, 30), 49),
        "MB4": (at(DAY, 14, 30), 65),
        "MB5": (at(DAY, 20, 30), 89),
    }


def test_day_without_technical_data_costs_one_query(market, django_assert_num_queries):
    gate = market_day(DAY).gates["MSD1"]
    with django_assert_num_queries(1):
        assert run_session(hourly_programmes, None, gate)() == {"units": 0}


def test_day_without_offers_has_no_result(day):
    day.advance(at(EVE, 23))
    assert sources() == {}


def test_pmi_is_the_hourly_mean_of_the_latest_check_before_the_gate(day, market):
    day.advance(at(EVE, 18))
    accepted(market.nominate("FLEX", {"A_FLEX": "49.999"}, periods=[1, 2]))
    day.advance(at(EVE, 21))
    units = [unit for unit in all_units(DAY) if unit.code == "A_FLEX"]
    assert hourly_programmes(DAY, units, at(EVE, 20))[0, :2].tolist() == [60_000, 60_000]
    assert hourly_programmes(DAY, units, at(EVE, 21))[0, :2].tolist() == [55_000, 60_000]


@pytest.mark.both_databases
def test_selection_meets_the_need_and_each_step_shows_what_became_of_it(sold):
    programme = sold.programme()
    assert programme.pmsd_kw[:4].tolist() == [60_000, 60_000, 75_000, 60_000]
    assert (programme.half_band_kw[3], programme.last_final_hour) == (5_000, 12)
    steps = steps_of(list(results_of(sold.bsp, DAY)))[0].steps
    assert [
        (s.scope, s.offered_kw, s.valid_kw, s.accepted_kw)
        for s in steps
        if (s.market, s.hour, s.purpose) == ("MSD", 3, "sell") and s.scope.startswith("GR")
    ] == [("GR1", 10_000, 10_000, 10_000), ("GR2", 10_000, 30_000, 5_000)]
    assert sold.statement().total_cents == 10 * 100_00 + 5 * 120_00
    notice = Notice.objects.get(kind="balancing/results", operator="FLEX")
    assert "A_FLEX" in in_words(notice).body


def test_unmet_need_is_reported_to_terna(day):
    accepted(day.offer())
    accepted(day.needs("MSD,SUD,3,55,,"))
    day.advance(at(EVE, 21))
    assert [(u.unmet.hour, u.unmet.power_kw) for u in unmet_needs_of(day.terna, DAY)] == [
        (3, 15_000)
    ]
    notice = Notice.objects.get(kind="balancing/shortfall", operator="TERNA")
    assert in_words(notice).body == "1 need is not met."


def test_failed_solver_still_publishes_and_staff_are_told_of_the_units(day, monkeypatch, client):
    def fail(*arguments):
        raise solver.NoSelection("HiGHS stopped.")

    accepted(day.offer())
    accepted(day.needs("MSD,SUD,3,15,,"))
    monkeypatch.setattr(solver, "run_until", fail)
    day.advance(at(EVE, 21))
    result = SessionResult.objects.get()
    assert (result.fallback, list(differences(result.run))) == ("last-resort", [])
    for_staff = in_words(Notice.objects.get(kind="balancing/fallback", operator=""))
    assert for_staff.body.endswith("Likely caused by: A_FLEX.")
    for_terna = in_words(Notice.objects.get(kind="balancing/shortfall", operator="TERNA"))
    assert "The solver failed" in for_terna.body
    client.force_login(day.market.user("FLEX"))
    assert "The solver failed" in client.get(reverse("balancing:results", args=[DAY])).text
    client.force_login(day.market.user(None))
    assert "A_FLEX" in client.get(for_staff.path).text


def test_need_of_another_zone_is_met_within_the_link(day, market):
    market.limits({("SUD", "CALA"): 7})
    accepted(day.offer())
    accepted(day.needs("MSD,CALA,3,10,,"))
    day.advance(at(EVE, 21))
    assert day.programme().pmsd_kw[2] == 67_000


def test_later_sub_phase_measures_from_the_new_pmi_and_leaves_final_hours_alone(sold, market):
    accepted(sold.needs("MSD,SUD,14,10,,"))
    accepted(market.nominate("FLEX", {"A_FLEX": 50}, periods=range(53, 57)))
    sold.advance(at(DAY, 10))
    first, second = sold.programme("MSD1"), sold.programme("MSD2")
    assert (first.pmi_kw[13], second.pmi_kw[13], second.pmsd_kw[13]) == (60_000, 50_000, 60_000)
    assert (second.pmsd_kw[2], second.last_final_hour) == (75_000, 16)
    assert codes(sold.needs("MSD,SUD,14,5,,")) == ["gate_closed"]


def test_technical_data_sent_after_1600_count_after_msd1(day):
    accepted(day.offer())
    day.advance(at(EVE, 16))
    assert [note.code for note in accepted(day.technical("A_FLEX,,40,90,5,5,,")).notes] == [
        "after_msd1"
    ]
    day.advance(at(EVE, 23))
    assert [day.programme(name).pmax_kw[0] for name in ("MSD1", "MB1")] == [100_000, 90_000]


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ("A_GAS,3,40,100,5,5,,", "missing_period"),
        ("A_GAS,,140,100,5,5,,", "limits_crossed"),
        ("A_GAS,,40,100,5,5,,", "missing_value"),
        ("A_SUN,,0,10,5,5,,", "unknown_code"),
        ("A_GAS,,40,100,5,5,,1\nA_GAS,2,40,100,5,5,,2", "two_caps"),
    ],
)
def test_faulty_technical_data_are_refused(market, rows, code):
    assert codes(Balancing(market).technical(rows)) == [code]


def test_result_of_terna_takes_the_place_of_the_selection_and_later_ones_confirm_it(day):
    accepted(day.offer())
    day.advance(at(EVE, 20, 45))
    accepted(day.awards("MSD1,A_FLEX,18,80,5"))
    day.advance(at(DAY, 14))
    assert (sources()["MSD1"], sources()["MSD3"]) == ("terna", "confirmed")
    assert (day.programme().pmsd_kw[17], day.programme().half_band_kw[17]) == (80_000, 5_000)
    assert [
        text
        for run in Run.objects.filter(job__in=["msd", "mb"], started_at__isnull=False)
        for text in differences(run)
    ] == []


@pytest.mark.parametrize(
    ("rows", "code", "row"),
    [
        ("MSD1,A_FLEX,1,70,\nMSD1,A_FLEX,2,30,", "outside_limits", 3),
        ("MSD1,B_GAS,2,70,", "unknown_code", 2),
        ("MSD2,A_FLEX,14,70,", "gate_not_open", 2),
    ],
)
def test_wrong_result_of_terna_is_refused_at_its_row_and_the_earlier_stays(day, rows, code, row):
    accepted(day.offer())
    day.advance(at(EVE, 20, 45))
    accepted(day.awards("MSD1,A_FLEX,18,80,"))
    assert [(fault.code, fault.row) for fault in day.awards(rows).faults] == [(code, row)]
    assert [award.hour for award in TernaResult.objects.current().get().awards] == [18]


def test_result_of_terna_that_no_longer_holds_at_the_gate_is_set_aside(sold):
    accepted(sold.awards("MSD2,A_FLEX,14,95,"))
    accepted(sold.technical("A_FLEX,14,40,90,5,5,,"))
    sold.advance(at(DAY, 10))
    result = SessionResult.objects.get(name="MSD2")
    assert [fault.code for fault in result.set_aside] == ["outside_limits"]
    assert sold.programme().pmsd_kw[13] == 60_000
    assert Notice.objects.filter(kind="balancing/shortfall", operator="TERNA").exists()


def test_audit_finds_a_result_that_was_changed(sold):
    run, row = SessionResult.objects.get().run, UnitResult.objects.get()
    assert list(differences(run)) == []
    row.unit_day = replace(row.unit_day, start_price_cents=1)
    row.save()
    assert list(differences(run)) == ["the result of A_FLEX is not what its inputs give"]


def test_audit_finds_a_statement_or_a_command_that_was_changed(sold):
    accepted(sold.needs("MB,SUD,2,10,,"))
    sold.advance(at(EVE, 23))
    accepted(sold.command("02:00", "02:00", 5))
    msd, mb = (result.run for result in SessionResult.objects.all())
    assert [*differences(msd), *differences(mb)] == []

    row = UnitStatement.objects.current().get()
    row.statement = replace(row.statement, total_cents=1)
    row.save()
    BalancingCommand.objects.exclude(superseded_at=None).delete()
    assert [*differences(msd), *differences(mb)] == [
        "the commands to A_FLEX are not what its result gives",
        "the statement of A_FLEX is not what its result and commands give",
    ]


def test_long_day_has_25_hours_and_100_quarters(db):
    long_day = date(2026, 10, 25)
    day = Balancing(Market.small(at(date(2026, 10, 24), 14)), long_day).ready()
    accepted(day.offer(market="predefined"))
    accepted(day.needs("MSD,SUD,25,10,,"))
    day.advance(at(date(2026, 10, 24), 21))
    programme = day.programme()
    assert (programme.pmsd_kw[24], len(programme.binding_kw)) == (70_000, 100)
    assert programme.last_final_hour == 13
