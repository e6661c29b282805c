import random
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import pytest

from guarantees.cover.services.payments import record_payment
from markets.common.models import Notice
from markets.ledger.models import LedgerLine
from markets.messaging.wording import in_words
from markets.timetable.audit import differences
from markets.timetable.models import Run
from markets.timetable.services import runs
from markets.timetable.services.planning import plan
from settlement.statements.models import Statement
from settlement.statements.queries.statements import statement_holding
from settlement.statements.queries.weeks import open_weeks
from tests.guarantees.funding import fund
from tests.market import DAY, STAFF, at
from tests.settlement.statements.billing import LAST_MONDAY, MONDAY, NEXT_MONDAY, bill, close_on

pytestmark = pytest.mark.both_databases


def test_a_closed_week_never_changes_and_its_correction_joins_the_next(market):
    fund(market, "ALFA", 1000, vat=10)
    bill(LAST_MONDAY, 10)
    bill(DAY, -1)
    [first] = close_on(market, MONDAY)
    bill(LAST_MONDAY, 8)
    assert close_on(market, DAY) == []
    [second] = close_on(market, NEXT_MONDAY)

    assert [first.number, second.number] == ["GME-ALFA-00001", "GME-ALFA-00002"]
    assert (first.net_eur, first.vat_eur, first.gross_eur) == (1000, 100, 1100)
    assert [line.net_eur for line in first.lines] == [1000]
    assert [(line.day, line.net_eur) for line in second.lines] == [
        (LAST_MONDAY, -1000),
        (LAST_MONDAY, 800),
        (DAY, -100),
    ]
    assert (second.gross_eur, second.due_by) == (-330, date(2026, 3, 22))


def test_a_correction_by_itself_is_stated_when_its_week_closes_and_has_one_date(market):
    bill(old_day := LAST_MONDAY - timedelta(14), -1)
    close_on(market, MONDAY)
    market.jump(at(DAY, 9))
    record_payment(STAFF, "ALFA", "markets", old_day, Decimal(122))
    bill(old_day, -2)
    assert close_on(market, DAY + timedelta(1)) == []
    [alone] = close_on(market, NEXT_MONDAY)
    [owed] = open_weeks(STAFF, NEXT_MONDAY)
    assert (alone.first_day, alone.gross_eur, owed.balance_eur) == (MONDAY, -122, -122)
    assert alone.due_by == owed.due_by == date(2026, 3, 22)


def test_ternas_month_closes_apart_and_has_its_own_numbers(market):
    bill(date(2026, 1, 31), 1)
    bill(date(2026, 1, 31), 2, market="imbalance")
    bill(date(2026, 2, 1), 3, market="imbalance")
    assert [each.number for each in close_on(market, date(2026, 3, 14))] == ["GME-ALFA-00001"]
    [month] = close_on(market, date(2026, 3, 15))
    assert (month.number, month.net_eur, month.due_by) == ("TERNA-ALFA-00001", 200, None)


def test_old_weeks_close_in_order_with_one_notice_of_each_kind(market):
    for weeks_ago in (30, 2, 9):
        bill(MONDAY - timedelta(weeks=weeks_ago), -weeks_ago)
    fund(market, "ALFA", 1000, vat=0)
    closed = close_on(market, MONDAY)
    assert [(each.sequence, each.net_eur) for each in closed] == [(1, -3000), (2, -900), (3, -200)]
    close_on(market, DAY)
    notices = Notice.objects.filter(kind__startswith="statements/").order_by("kind")
    assert [in_words(notice).subject for notice in notices] == [
        "Statement GME-ALFA-00003 has closed",
        "The week of Mon 23 Feb 2026 is overdue",
    ]
    assert in_words(notices[1]).body.endswith("overdue too: 2.")


@pytest.mark.parametrize("seed", range(3))
def test_every_line_ends_on_exactly_one_statement(market, seed):
    chance, today = random.Random(seed), DAY
    for _ in range(10):
        for _ in range(chance.randrange(4)):
            bill(
                today + timedelta(chance.choice((-70, -20, -8, -1, 0, 1))),
                chance.randint(-9, 9),
                operator=chance.choice(("ALFA", "BETA")),
                market=chance.choice(("MGP", "imbalance")),
            )
        close_on(market, today := today + timedelta(chance.choice((1, 7, 20))))
    close_on(market, today + timedelta(120))

    held = [(line.pk, each) for each in Statement.objects.all() for line in each.lines]
    lines = LedgerLine.objects.order_by("pk")
    assert sorted(held, key=lambda pair: pair[0]) == [(k.pk, statement_holding(k)) for k in lines]
    count = Counter()
    for each in Statement.objects.order_by("last_day"):
        count[each.operator_id, each.counterparty] += 1
        assert each.sequence == count[each.operator_id, each.counterparty]
        assert each.gross_eur == sum((line.gross_eur for line in each.lines), Decimal(0))
        assert each.line_count == len(each.lines) > 0


def run_closing(market, gate, hour):
    market.jump(at(NEXT_MONDAY, hour))
    run = Run.objects.get(job="statements", day=NEXT_MONDAY, gate=gate)
    assert runs.execute(run.pk), Run.objects.get(pk=run.pk).error
    return Run.objects.get(pk=run.pk)


def test_the_job_waits_for_the_weeks_last_results_and_is_audited(market):
    bill(DAY, 5)
    plan([NEXT_MONDAY - timedelta(1), NEXT_MONDAY])
    assert run_closing(market, "sureties", 0).summary["statements"] == 0

    Run.objects.filter(day__lt=NEXT_MONDAY).update(state=Run.State.DONE)
    run = run_closing(market, "adjustments", 11)
    assert run.summary == {"statements": 1, "overdue": 0}
    bill(DAY, 6)
    assert list(differences(run)) == []

    LedgerLine.objects.filter(net_cents=50_000).update(net_cents=1)
    assert list(differences(run)) == ["GME-ALFA-00001: net_cents is 50000, and its lines give 1"]
    Statement.objects.all().delete()
    assert list(differences(run)) == ["it closed 1 statements, and 0 are stored"]


@pytest.mark.parametrize("job", ["day-ahead-auction", "final-check"])
def test_after_a_long_stop_nothing_closes_ahead_of_its_missed_gates(market, job):
    stopped_on = DAY - timedelta(70)
    bill(stopped_on, 5)
    bill(stopped_on, 5, market="imbalance")
    plan([NEXT_MONDAY - timedelta(1), NEXT_MONDAY])
    Run.objects.filter(day__lt=NEXT_MONDAY).update(state=Run.State.DONE)
    missed = Run.objects.filter(pk=Run.objects.filter(job=job)[0].pk)
    missed.update(day=stopped_on, state=Run.State.WAITING)
    assert run_closing(market, "sureties", 0).summary["statements"] == 0

    # One that has long waited for staff holds nothing up.
    missed.update(state=Run.State.FAILED)
    assert run_closing(market, "adjustments", 11).summary["statements"] == 2
