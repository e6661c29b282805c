from datetime import date

import pytest

from markets.common.calendar import ONE_DAY
from markets.timetable.rules.rulebooks import BUILT_IN
from nominations.queries.results import checks_of, outcome_csv, stored_outcome
from nominations.services.preview import preview_nominations
from nominations.table_check import check_table
from tests.market import DAY, EVE, STAFF, Market, at, upload
from tests.nominations.replay import case, replay
from tests.nominations.stories import stored_table

pytestmark = pytest.mark.django_db


def lines(table):
    return table.decode().splitlines()


@pytest.mark.parametrize("rulebook", ["tide", "tide-consultation", "hourly-2021"])
def test_preview_and_stored_results_give_the_worked_cases(rulebook):
    market = replay(case(rulebook), rulebook)
    foreseen = outcome_csv(preview_nominations(STAFF, DAY).day)
    market.advance(at(EVE, 17, 1))
    stored = stored_table(STAFF, DAY)
    expected = case(f"{rulebook}.expected").splitlines()
    assert stored == foreseen
    assert [line for line in lines(stored) if line in expected] == expected
    assert all(line.endswith(",0.000,0.000,") for line in set(lines(stored)) - set(expected))


@pytest.mark.parametrize(
    ("day", "count"), [(DAY, 96), (date(2026, 3, 29), 92), (date(2026, 10, 25), 100)]
)
def test_the_stored_table_is_the_commands_byte_for_byte(day, count):
    market = Market.small(at(day - ONE_DAY, 14))
    periods = range(1, count + 1)
    market.positions({"B_GAS": -400}, periods, day)
    market.nominate("BETA", {"B_GAS": 350}, periods[1::2], day)
    market.advance(at(day - ONE_DAY, 23, 40))
    table = "unit,brp,zone,type,period,position_mw,nomination_mw,min_mw,max_mw\n" + "".join(
        f"B_GAS,BETA,NORD,UAS,{period},-400,{'' if period % 2 else 350},0,300\n"
        for period in periods
    )
    printed, _ = check_table(upload(table), BUILT_IN["tide"].nominations, day)
    assert len(lines(printed)) == 1 + 2 * count
    assert stored_table(market.actor("BETA"), day) == printed


def test_a_period_shows_its_final_check_or_else_the_latest_preliminary_one(market):
    market.positions({"B_GAS": -100}, [1, 2])
    for mw, until in [(10, at(EVE, 17, 1)), (20, at(EVE, 22, 31)), (30, at(EVE, 23, 4))]:
        market.nominate("BETA", {"B_GAS": mw}, [1, 2])
        market.advance(until)
    day = stored_outcome(market.actor("BETA"), DAY)
    assert day.basis[:2] == ["final", "preliminary"]
    assert day.outcome.final_kw[0, :2].tolist() == [30_000, 20_000]
    assert day.outcome.balance_kw[0, :2].tolist() == [70_000, 80_000]

    earliest = stored_outcome(market.actor("BETA"), DAY, check=checks_of(DAY).first())
    assert earliest.outcome.final_kw[0, :2].tolist() == [10_000, 10_000]


def test_a_day_without_checks_is_an_empty_table(market):
    for operator in ("ALFA", "DELTA"):
        assert len(lines(stored_table(market.actor(operator), DAY))) == 1


def test_a_unit_registered_during_the_day_has_no_result_before_it(market):
    market.advance(at(EVE, 23, 4))
    market.register("unit,brp,zone,type,min_mw,max_mw\nB_AIR,BETA,NORD,UnAP,0,10\n")
    market.advance(at(EVE, 23, 19))
    table = lines(stored_table(market.actor("BETA"), DAY))
    assert [line for line in table if "B_AIR" in line] == [
        "BETA,NORD,B_AIR,2,implicit,0.000,0.000,"
    ]
