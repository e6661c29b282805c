from collections import Counter
from datetime import date, timedelta

import pytest

from markets.common.models import JournalEntry, Notice
from markets.timetable.models import Run
from nominations.models import CheckResult, CongruityCheck, InstructionReport, Plane
from nominations.services.instructions import set_instruction
from tests.market import DAY, EVE, Market, accepted, at

pytestmark = pytest.mark.postgresql_only


def final_mw(gate):
    result = CheckResult.objects.filter(
        congruity_check__day=DAY, congruity_check__run__gate=gate, brp="BETA"
    ).first()
    return result and result.unit_values[Plane.FINAL, 0, 0] / 1000


def test_an_instruction_and_a_gate_run_by_themselves_and_a_doubled_task_changes_nothing(stack):
    market = Market.small(at(EVE, 22, 45))
    market.positions({"B_GAS": -20})
    accepted(market.nominate("BETA", {"B_GAS": 100}))
    market.user("BETA")
    # The check would cut A_SUN for what A_GAS nominates.
    market.positions({"A_GAS": -100, "A_SUN": -30})
    accepted(market.nominate("ALFA", {"A_GAS": 120}))
    set_instruction(market.actor("ALFA"), "NORD", "send", 15, limit_kw=20_000)
    worker = stack.worker()
    stack.beat()
    market.jump(at(EVE, 22, 48))
    stack.until(InstructionReport.objects.filter(outcome="cured").exists)
    market.jump(at(EVE, 23, 3) - timedelta(seconds=3))
    assert stack.until(lambda: final_mw("nominations-1")) == 20

    run = Run.objects.get(day=DAY, gate="nominations-1")
    alfa = CheckResult.objects.get(congruity_check__run=run, brp="ALFA", zone="NORD")
    final_kw = dict(zip(alfa.units, alfa.unit_values[Plane.FINAL, :, 0], strict=True))
    assert (final_kw["A_GAS"], final_kw["A_SUN"]) == (100_000, 30_000)
    stored = (CheckResult.objects.count(), JournalEntry.objects.count(), run.finished_at)

    def executed():
        lines = worker.output().splitlines()
        return sum("execute_run" in line and "succeeded" in line for line in lines)

    stack.until(executed)
    before = executed()
    for _ in range(2):
        stack.send_task("timetable.execute_run", run.pk)
    stack.until(lambda: executed() >= before + 2)
    run.refresh_from_db()
    assert (CheckResult.objects.count(), JournalEntry.objects.count(), run.finished_at) == stored
    stack.until(lambda: Notice.objects.get(operator="BETA").mailed_at)


@pytest.mark.parametrize(("day", "periods"), [(date(2026, 10, 25), 100), (date(2027, 3, 28), 92)])
def test_two_beats_run_each_gate_of_a_clock_change_day_exactly_once(stack, day, periods):
    market = Market.small(at(day - timedelta(days=1), 22, 45))
    stack.worker()
    stack.beat()
    stack.beat()
    market.jump(at(day, 22, 55))
    stack.until(lambda: not Run.objects.filter(day=day).exclude(state="done").exists())

    finals = CongruityCheck.objects.filter(day=day, is_final=True).order_by("id")
    assert [check.periods for check in finals] == [[period] for period in range(1, periods + 1)]
    runs = JournalEntry.objects.filter(action="run").values_list("subject", flat=True)
    assert set(Counter(runs).values()) == {1}
    assert not Run.objects.exclude(failures=0).exists()


def test_after_an_outage_the_missed_gates_run_on_their_inputs_as_they_stood(stack):
    market = Market.small(at(EVE, 22, 45))
    market.positions({"B_GAS": -50}, periods=[1, 2, 3])
    accepted(market.nominate("BETA", {"B_GAS": 100}, periods=[1, 2, 3]))
    stack.worker()
    stack.beat()
    market.jump(at(EVE, 23, 3))
    stack.until(lambda: final_mw("nominations-1"))
    stack.outage()

    market.jump(at(EVE, 23, 20))
    market.positions({"B_GAS": -30}, periods=[1, 2, 3], session="MI-XBID")
    market.jump(at(EVE, 23, 40))
    market.positions({"B_GAS": -20}, periods=[1, 2, 3], session="MI-XBID")
    stack.worker()
    stack.beat()
    stack.until(lambda: final_mw("nominations-3"))
    assert [final_mw(f"nominations-{period}") for period in (1, 2, 3)] == [50, 50, 80]
