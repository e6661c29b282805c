"""Random days through every market: all that is shown is a sum of the ledger's lines."""

import csv
from collections import defaultdict
from datetime import timedelta
from decimal import ROUND_HALF_UP, Decimal
from functools import partial
from itertools import product

import pytest
from django.db.models import F
from django.urls import reverse

from guarantees.accounts.models import Acceptance, AccountResult
from guarantees.accounts.queries.statements import statements_of as pce_statements
from guarantees.cover.models import Exposure, Payment, Share
from guarantees.cover.queries.capacity import latest_recalculations
from guarantees.cover.queries.dues import due_eur, open_weeks
from guarantees.cover.queries.reconciliation import reconcile
from markets.auctions.queries.results import statement_of
from markets.balancing.queries.results import statements_of as balancing_statements
from markets.common.spans import Span
from markets.ledger.models import STANDING, LedgerLine, WeekTotal
from markets.ledger.rules.terms import Market
from markets.positions.models import Trade
from settlement.imbalance.queries.settled import imbalances_of
from tests.guarantees.funding import REAL_COVER
from tests.market import DAY, STAFF
from tests.markets.ledger.playing import MONDAY, TRADERS, RandomDay, findings
from tests.settlement.statements.billing import close_on
from tests.tampering import double, edit, remove, unnoticed

AUCTIONS = ("MGP", "MI-A1")


@pytest.fixture(autouse=True)
def _real_cover(db, settings):
    settings.CONGRUA_WIRING = settings.CONGRUA_WIRING | REAL_COVER


def summed(lines, column="net_eur", **wanted):
    chosen = (
        line
        for line in lines
        if all(getattr(line, name) in values for name, values in wanted.items())
    )
    return sum(getattr(line, column) for line in chosen)


def to_the_cent(amount_eur):
    return amount_eur.quantize(Decimal("0.01"), ROUND_HALF_UP)


def assert_weeks_are_sums(lines):
    owing = {(week.operator, week.share): week.due_eur for week in open_weeks(last_day=MONDAY)}
    for operator, share in product(TRADERS, Share):
        gross_eur = summed(lines, "gross_eur", operator_id=[operator], share=[share])
        paid = Payment.objects.filter(operator=operator, share=share)
        left_eur = -gross_eur - sum(payment.amount_eur for payment in paid)
        assert due_eur(operator, share, MONDAY) == owing.get((operator, share), 0) == left_eur

        week = reconcile(operator, share, MONDAY)
        in_cover = latest_recalculations([operator], share)[operator].capacity.weeks.get(MONDAY, 0)
        assert week.is_explained, week
        assert week.ledger_eur == gross_eur
        assert gross_eur + sum(each.amount_eur for each in week.differences) == in_cover


def assert_statements_are_sums(lines, market):
    for operator in TRADERS:
        actor, own = (
            market.actor(operator),
            [each for each in lines if each.operator_id == operator],
        )
        traded = summed(own, source=AUCTIONS, item=["sale", "purchase", "pun-compensation"])
        assert sum(line.total_eur for line in statement_of(actor, DAY)) == traded
        (pce,) = pce_statements(actor, MONDAY)
        shown = pce.cct_eur + pce.imbalance_eur + pce.adjustments_eur + pce.charges_eur
        assert (shown, pce.due_eur) == (
            summed(own, market=["PCE"]),
            due_eur(operator, "pce", MONDAY),
        )
        imbalances = imbalances_of(actor, Span.of_day(DAY))
        shown_cents = sum(row.amount_cents or 0 for row in imbalances)
        assert shown_cents == summed(own, "net_cents", market=["imbalance"])
    for row in balancing_statements(STAFF, DAY):
        assert row.total_cents == row.statement.total_cents
        assert row.total_cents == summed(
            lines, "net_cents", unit=[row.unit_id], source=["balancing"]
        )


def assert_page_export_and_closed_week_are_sums(lines, market, client):
    closed = {each.operator_id: each for each in close_on(market, MONDAY + timedelta(7))}
    page, week = reverse("statements:overview"), {"week": MONDAY}
    for operator in TRADERS:
        gross_eur = partial(summed, lines, "gross_eur", operator_id=[operator])
        client.force_login(market.user(operator))
        file = client.get(page, week | {"download": "csv"}).getvalue().decode()
        exported_eur = sum(Decimal(row["gross_eur"]) for row in csv.DictReader(file.splitlines()))
        shown = client.get(page, week).context
        assert shown["total"].gross_eur == exported_eur == gross_eur()
        assert shown["unbilled_days"] == []
        assert closed[operator].gross_eur == gross_eur(counterparty=["GME"])


def assert_trades_are_valued(lines):
    """Against the positions, by plain arithmetic."""
    values_eur = defaultdict(Decimal)
    for trade in Trade.objects.filter(origin="cleared", reverses=None, reversal=None):
        for power_kw, price in zip(trade.quantity_kw, trade.price_micro_eur, strict=True):
            if power_kw:
                key = (trade.session.name, trade.portfolio, "sale" if power_kw < 0 else "purchase")
                values_eur[key] -= Decimal(int(power_kw) * trade.minutes * int(price)) / (
                    60 * 10**9
                )
    for (session, portfolio, item), value_eur in values_eur.items():
        posted = summed(lines, source=[session], portfolio=[portfolio], item=[item])
        assert posted == to_the_cent(value_eur)


@pytest.mark.parametrize("seed", [pytest.param(1, marks=pytest.mark.both_databases), 2])
def test_statements_and_weeks_are_sums_of_lines_that_never_change(seed, client):
    day, seen = RandomDay(seed), []
    trading = day.trading()
    for step in (*trading, *day.corrections()):
        step()
        stored = list(LedgerLine.objects.order_by("id").values())
        assert stored[: len(seen)] == seen, step
        seen, lines = stored, list(LedgerLine.objects.all())
        assert_weeks_are_sums(lines)
        assert_statements_are_sums(lines, day.market)
        if step not in trading:
            assert_trades_are_valued(lines)

    assert findings() == []
    assert {line.market for line in lines} >= set(Market) - {"MI-A3"}
    assert {"pun-compensation", "cct", "programme-imbalance", "fee"} <= {n.item for n in lines}
    assert summed(LedgerLine.objects.filter(STANDING), "gross_eur") == summed(lines, "gross_eur")
    assert AccountResult.versions.count() > AccountResult.objects.count()
    assert Acceptance.objects.current().count() == 1
    assert_page_export_and_closed_week_are_sums(lines, day.market, client)


def test_a_changed_line_or_posting_fails_the_audit():
    day = RandomDay(3)
    for step in (*day.trading(), day.correct, day.adjust):
        step()
    assert findings() == []

    def lines(**named):
        ids = LedgerLine.objects.filter(STANDING, **named).values_list("id", flat=True)
        return LedgerLine.objects.filter(id=ids.order_by("id")[0])

    more = {name: F(name) + 100 for name in ("net_cents", "gross_cents")}
    reversal = LedgerLine.objects.filter(reverses__isnull=False, market="MGP")
    exposure = Exposure.objects.filter(operator="BETA").filter
    tamperings = {
        "day-ahead": [
            (edit(lines(item="pun-compensation"), **more), "is not what the results give"),
            (remove(exposure(source="trades:MGP")), "the exposure of BETA is not"),
        ],
        "xbid-settle": [
            (remove(lines(source="MI-XBID")), "the ledger lacks"),
            (remove(exposure(source="trades:MI-XBID")), "the exposure of BETA is not"),
        ],
        "imported": [(double(lines(source="imported:MI-A2")), "has no source")],
        "pce-results": [(edit(lines(item="cct"), operator="BETA"), "BETA's cct on PCE")],
        "msd": [(edit(lines(market="MB"), energy_wh=1), "on MB for A_FLEX, is not")],
        "ledger": [
            (edit(lines(item="fee"), vat_cents=7), "is not what its rate gives"),
            (edit(lines(item="fee"), week=DAY), "is not in the week of its day"),
            (edit(reversal, **more), "does not undo"),
        ],
        "weekly": [(edit(WeekTotal.objects.all(), gross_cents=0), "total of ALFA's week")],
        "cover": [
            (remove(lines(item="adjustment")), "week of ALFA is not what the ledger gives"),
            (edit(WeekTotal.objects.all(), settled_cents=1), "not the sum of its payments"),
        ],
    }
    for audit, tried in tamperings.items():
        assert not unnoticed(partial(findings, audit), tried)
