"""Random histories, held after every step against a capacity worked out from scratch."""

from collections import Counter, defaultdict
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest

from config.market_day import JOBS
from guarantees.accounts.models import AccountOffer, Transaction
from guarantees.accounts.queries.estimates import estimates_on
from guarantees.accounts.services import transactions
from guarantees.cover.models import Share
from guarantees.cover.queries.dues import due_eur
from guarantees.cover.services.payments import record_payment
from markets.common.faults import Refused
from markets.positions.prices import prices_of
from markets.timetable.models import Run
from tests.guarantees.accounts.desk import Desk
from tests.guarantees.funding import stored_capacity
from tests.market import DAY, STAFF, at

ONE_DAY = timedelta(days=1)
# A Saturday, so that a week ends and is paid within a few days.
FIRST = DAY + 4 * ONE_DAY
GUARANTEE_EUR, WITH_VAT = Decimal(4850), Decimal("1.22")
PARTIES = ("ALFA", "BETA")
ZONES = {"A_FLEX": "SUD", "A_BATT": "SUD"}
# The day's other gates have no bearing on the PCE, and would only take time.
PCE_JOBS = [job for job in JOBS if job.name.startswith(("pce-", "cet-", "day-ahead"))]


def monday(day):
    return day - day.weekday() * ONE_DAY


class History:
    def __init__(self, seed):
        self.random, self.taken = Random(seed), Counter()
        self.desk = Desk(eur=10_000, now=at(FIRST - ONE_DAY, 8))
        self.next_day, self.paid = FIRST, set()

    def some_day(self):
        return self.next_day + self.random.randrange(3) * ONE_DAY

    def some_account(self):
        return self.random.choice(["injection", "injection", "storage", "withdrawal", "blank"])

    def pending(self):
        deals = list(Transaction.objects.filter(state="pending"))
        return self.random.choice(deals) if deals else self.request()

    def request(self):
        by, to = self.random.sample(PARTIES, 2)
        first_day, last_day = sorted([self.some_day(), self.some_day()])
        mw = Decimal(self.random.choice([-1, -1, 1]) * self.random.randrange(1, 30_000)) / 1000
        days = {"first_day": first_day, "last_day": last_day}
        return self.checked(by, self.desk.request, mw, self.some_account(), by=by, to=to, **days)

    def confirm(self):
        deal = self.pending()
        self.checked(deal.counterparty_id, self.desk.confirm, deal, self.some_account())

    def checked(self, operator, step, *args, **kwargs):
        before_eur = stored_capacity(operator).capacity_eur
        deal = step(*args, **kwargs)
        assert stored_capacity(operator).capacity_eur >= min(before_eur, 0)
        return deal

    def cancel(self):
        deal = self.pending()
        transactions.cancel_transaction(self.desk.actors[deal.requester_id], deal)

    def estimate(self):
        self.desk.estimate(self.random.choice([None, 2, 9]), *[self.some_day()] * 2)

    def results(self):
        day = self.next_day
        self.desk.offer("A_FLEX,sell,60,1,7,0", "A_BATT,buy,60,1,3,999", day=day)
        self.desk.clear(day)
        self.desk.market.jump(at(day, 8))
        self.next_day += ONE_DAY

    def pay(self):
        for operator in PARTIES:
            record_payment(
                STAFF, operator, Share.PCE, FIRST, due_eur(operator, "pce", monday(FIRST))
            )
            self.paid.add((operator, monday(FIRST)))

    def capacity_from_scratch(self, operator):
        weeks = defaultdict(Decimal)
        for day in (FIRST + offset * ONE_DAY for offset in range(12)):
            if (operator, monday(day)) not in self.paid:
                weigh = self.cct_eur if day < self.next_day else self.estimate_eur
                weeks[monday(day)] += weigh(operator, day) * WITH_VAT
        return GUARANTEE_EUR + sum(min(eur, 0) for eur in weeks.values())

    def estimate_eur(self, operator, day):
        most_sold, most_bought = Counter(), Counter()
        for deal in self.deals:
            is_pending = deal.state == "pending"
            counts = operator == deal.requester_id or not is_pending
            if counts and deal.first_day <= day <= deal.last_day:
                (account,) = deal.shares_of(operator)
                kw = deal.peak_kw * deal.direction_of(operator).sign
                most_sold[account] -= min(kw, 0) if is_pending else kw
                most_bought[account] += max(kw, 0) if is_pending else kw
        kw = max(most_sold["injection"], 0) + max(most_sold["storage"], most_bought["storage"], 0)
        return kw and -Decimal(kw * 24 * estimates_on([day])[day].estimate_micro_eur) / 10**9

    def cct_eur(self, operator, day):
        total_eur = Decimal(0)
        for offer in AccountOffer.objects.filter(
            holder=operator, day=day, accepted_kw__isnull=False
        ):
            prices = prices_of(day)
            spread = int(prices[ZONES[offer.portfolio]][0] - prices["PUN"][0])
            sign = 1 if offer.side == "sell" else -1
            total_eur += Decimal(sign * int(offer.accepted_kw[0]) * spread) / 10**9
        return total_eur

    def take(self, step):
        with suppress(Refused):
            step()
            self.taken[step.__name__] += 1
        self.deals = list(Transaction.objects.filter(state__in=("pending", "confirmed")))
        for operator in PARTIES:
            assert stored_capacity(operator).capacity_eur == self.capacity_from_scratch(operator)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_stored_capacity_equals_one_computed_from_scratch(db, settings, seed):
    settings.CONGRUA_WIRING = settings.CONGRUA_WIRING | {"jobs": f"{__name__}.PCE_JOBS"}
    history = History(seed)
    trading = [history.request, history.confirm] * 3 + [
        history.cancel,
        history.estimate,
        history.pay,
    ]
    for _ in range(4):
        for step in history.random.choices(trading, k=18):
            history.take(step)
        history.take(history.results)
        history.take(history.pay)
    assert set(history.taken) == {"request", "confirm", "cancel", "estimate", "results", "pay"}
    assert not Run.objects.exclude(error="").exists()
