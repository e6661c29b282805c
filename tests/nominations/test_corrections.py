"""ALFA has sold 80 MW of A_GAS in periods 1 and 2, and nominated 50. Both gates have closed."""

from dataclasses import replace

import pytest
from django.urls import reverse

from markets.common import clock
from markets.common.approvals.models import Proposal
from markets.common.approvals.services import approve
from markets.common.faults import Forbidden, Refused
from markets.common.models import Notice
from markets.messaging.wording import in_words
from markets.positions.models import Trade
from markets.registry.queries.fleet import all_units
from markets.timetable.audit import differences, finished_runs
from nominations.models import CheckResult, CongruityCheck, Plane
from nominations.queries.programmes import hourly_programmes
from nominations.queries.results import stored_outcome
from nominations.rules.corrections import InputChange
from nominations.services.corrections import correct_final_checks
from tests.admin_client import AdminClient, refusals
from tests.api import Api
from tests.market import DAY, EVE, STAFF, Market, accepted, at

heard = []
REACTIONS = [lambda day, brps, at: heard.append((day, brps))]


@pytest.fixture
def market(db):
    market = Market.small(at(EVE, 23))
    market.positions({"A_GAS": -80}, periods=(1, 2))
    accepted(market.nominate("ALFA", {"A_GAS": 50}, periods=(1, 2)))
    market.advance(at(EVE, 23, 20))
    return market


def correct(*changes, periods=(1,)):
    return correct_final_checks(STAFF, DAY, periods, changes, "Lost in an outage")


def final_kw(unit="A_GAS", check=None):
    day = stored_outcome(STAFF, DAY, check=check)
    return day.outcome.final_kw[day.row_of[unit], :2].tolist()


def audit():
    return [line for run in finished_runs(DAY) for line in differences(run)]


@pytest.mark.both_databases
def test_a_colleague_approves_and_both_versions_can_be_read(market):
    staff = AdminClient(market.user(None))
    fields = {"day": DAY, "first_period": 1, "unit": "A_GAS", "nomination_mw": "70.5"}
    assert not refusals(staff.act("approvals_proposal_correct-check", reason="Outage", **fields))
    proposal = Proposal.objects.get()
    assert (proposal.outcome["units"], final_kw()) == (["A_GAS"], [50_000, 50_000])
    with pytest.raises(Forbidden):
        approve(STAFF, proposal)
    approve(replace(STAFF, username="colleague"), proposal)

    api = Api.of(market, "ALFA")
    first, _, corrected = api.rows("congruity-checks/", day=DAY, is_final=True)
    assert (corrected["corrects"], corrected["periods"]) == (first["id"], [1])
    assert final_kw() == [70_500, 50_000]
    assert final_kw(check=CongruityCheck.objects.get(pk=first["id"]))[0] == 50_000
    balances = stored_outcome(STAFF, DAY, "ALFA").outcome.balance_kw
    assert balances[:, :2].sum(axis=0).tolist() == [9_500, 30_000]
    page = AdminClient(market.user("ALFA")).get(reverse("nominations:results", args=[DAY])).text
    assert "Corrected, period 1" in page
    assert "Replaced, period 1" in page
    assert not audit()


def test_only_those_whose_results_differ_are_told(market, settings):
    settings.CONGRUA_WIRING = {"on_corrected_check": f"{__name__}.REACTIONS"}
    heard.clear()
    correct(InputChange("A_FLEX", min_kw=10_000), periods=(1, 2))
    told = {each.operator: each for each in Notice.objects.filter(kind="nominations/corrected")}
    assert set(told) == {"ALFA", "FLEX"}
    assert "periods: 1, 2" in in_words(told["ALFA"]).body
    assert (heard, final_kw("A_FLEX")) == ([(DAY, ["ALFA"])], [10_000, 10_000])


def test_corrections_add_up_and_the_same_one_twice_is_refused(market):
    correct(InputChange("A_GAS", max_kw=60_000))
    correct(InputChange("A_GAS", revokes=True))
    assert final_kw() == [60_000, 50_000]
    with pytest.raises(Refused, match="published already"):
        correct(InputChange("A_GAS", revokes=True))
    assert not audit()


def test_it_takes_the_trades_as_they_stand_now(market):
    market.positions({"A_GAS": -30}, periods=(1,))
    assert len(correct().checks) == 1
    assert final_kw() == [30_000, 50_000]
    market.positions({"A_GAS": -20}, periods=(1,))
    assert not audit()


def test_it_settles_a_check_that_went_ahead_without_an_auction(market):
    market.positions({"A_GAS": 50}, periods=(1,), session="MI-A2")
    Trade.objects.filter(session__name="MI-A2").update(effective_at=at(EVE, 22))
    assert audit()
    assert len(correct(periods=(1, 2)).checks) == 1
    assert (final_kw(), audit()) == ([30_000, 50_000], [])


def test_balancing_reads_the_version_of_its_own_time(market):
    units = [unit for unit in all_units(DAY) if unit.code == "A_GAS"]
    before = clock.now()
    correct(InputChange("A_GAS", nomination_kw=70_000))
    assert hourly_programmes(DAY, units, before)[0, 0] == (50_000 + 50_000) // 4
    assert hourly_programmes(DAY, units, clock.now())[0, 0] == (70_000 + 50_000) // 4


@pytest.mark.parametrize("is_correction", [False, True])
def test_the_audit_finds_an_edit_of_either_version(market, is_correction):
    (new,) = correct(InputChange("A_GAS", nomination_kw=70_000)).checks
    check = new if is_correction else new.corrects
    rows = CheckResult.objects.filter(congruity_check=check, brp="ALFA", zone="NORD")
    values = rows.get().unit_values.copy()
    values[Plane.FINAL, 0, 0] += 1
    rows.update(unit_values=values)
    (line,) = audit()
    assert "ALFA in NORD" in line
    assert ("corrected" in line) == is_correction


def test_bad_proposals_are_refused_with_their_cause(market):
    staff = AdminClient(market.user(None))
    for fields, why in [
        ({"last_period": 3}, "Period 3 of 2026-03-10 has had no final check"),
        ({"first_period": 2, "last_period": 1}, "before the first"),
        ({"unit": "A_GAS"}, "together with"),
        ({"nomination_mw": "0"}, "together with"),
        ({"unit": "NOPE", "nomination_mw": "0"}, "NOPE was not registered"),
        ({"unit": "A_GAS", "nomination_mw": "1", "revoke": "on"}, "not both"),
        ({"unit": "A_GAS", "min_mw": "201"}, "above the maximum"),
        ({}, "published already"),
    ]:
        given = {"day": DAY, "first_period": 1, "reason": "Why"} | fields
        assert why in str(refusals(staff.act("approvals_proposal_correct-check", **given)))
    assert not Proposal.objects.exists()
