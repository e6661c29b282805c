"""Overdue final checks are computed together, and must give what each would alone."""

import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from markets.timetable.models import Run
from markets.timetable.queries import market_day
from markets.timetable.services.dispatch import run_due
from nominations.models import CongruityCheck, Plane
from nominations.queries.standstill import first_change
from nominations.services import checks
from tests.market import DAY, EVE, accepted, at

WHOLE_DAY = range(1, 97)


def final_kw(period):
    check = CongruityCheck.objects.get(is_final=True, run__gate=f"nominations-{period}", day=DAY)
    result = checks.stored_results(check)["ALFA", "NORD"]
    return result.unit_values[Plane.FINAL, result.units.index("A_GAS")].tolist()


def limit(market, max_mw, periods):
    rows = "".join(f"\nA_GAS,{period},0,{max_mw}" for period in periods)
    accepted(market.margins(f"unit,period,min_mw,max_mw{rows}"))


@pytest.mark.both_databases
def test_each_overdue_check_reads_the_inputs_of_its_own_gate(market, monkeypatch):
    market.positions({"A_GAS": -50}, periods=WHOLE_DAY)
    accepted(market.nominate("ALFA", {"A_GAS": 60}, periods=WHOLE_DAY))
    market.advance(at(EVE, 22, 50))
    # No worker runs meanwhile. Period 4 closes at 23:48, 5 at 00:03 and 7 at 00:33.
    market.jump(at(EVE, 23, 50))
    limit(market, 30, range(5, 97))
    market.jump(at(DAY, 0, 20))
    limit(market, 100, range(7, 97))
    market.jump(at(DAY, 2))
    computed = []
    compute = checks.check
    monkeypatch.setattr(checks, "check", lambda *given: computed.append(1) or compute(*given))
    run_due()

    assert [final_kw(period) for period in (1, 4, 5, 6, 7, 12)] == [
        [1000 * mw] for mw in (50, 50, 30, 30, 50, 50)
    ]
    assert len(computed) == 3
    gates = market_day(DAY).gates
    finals = Run.objects.filter(day=DAY, job="final-check", state=Run.State.DONE)
    assert [list(checks.audit_check(run, gates[run.gate])) for run in finals] == [[]] * 12


def test_a_check_that_cant_be_stored_spoils_neither_the_earlier_nor_the_later(market, monkeypatch):
    market.advance(at(EVE, 22, 50))
    store = checks.store_results
    monkeypatch.setattr(
        checks,
        "store_results",
        lambda check, *more: 1 / (check.periods != [3]) and store(check, *more),
    )
    market.jump(at(EVE, 23, 50))
    run_due()
    finals = Run.objects.filter(day=DAY, job="final-check")[:4]
    assert [(run.state, run.failures) for run in finals] == [
        ("done", 0),
        ("done", 0),
        ("waiting", 1),
        ("waiting", 0),
    ]
    assert CongruityCheck.objects.filter(day=DAY, is_final=True).count() == 2


def test_every_table_that_a_check_reads_is_watched_for_changes(market):
    def tables_read(read):
        with CaptureQueriesContext(connection) as queries:
            read()
        return {name for q in queries for name in re.findall(r'(?:FROM|JOIN) "(\w+)"', q["sql"])}

    gate = market_day(DAY).gates["nominations-1"]
    read = tables_read(lambda: checks.computed_results(gate, None))
    assert "nominations_nomination" in read
    assert read <= tables_read(lambda: first_change(DAY, gate.at, gate.at + timedelta(1)))
