"""A request of a busy operator, and a new estimate for the whole market."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import count

from benchmarks.database import empty_database
from benchmarks.measuring import Result, best_seconds, within
from guarantees.accounts.models import Transaction
from guarantees.accounts.rules.accounts import WHOLE_SHARE
from guarantees.accounts.rules.profiles import profile_curve
from guarantees.accounts.services.estimates import set_estimate
from guarantees.accounts.services.totals import Ledger
from guarantees.accounts.services.transactions import request_transaction
from guarantees.accounts.services.validity import Terms
from markets.registry.models import Operator
from tests.guarantees.funding import fund
from tests.market import DAY, EVE, STAFF, Market, at

OPEN_TRANSACTIONS, OPERATORS, OPEN_DAYS, MONTH = 5_000, 300, 60, 31
LAST_DAY = DAY + timedelta(days=OPEN_DAYS - 1)
ACCOUNTS = {"injection": WHOLE_SHARE}


def run() -> Iterator[Result]:
    with empty_database() as engine:
        market = _busy_market()
        estimates_eur, numbers, actor = count(2), count(), market.actor("ALFA")

        def estimate() -> None:
            set_estimate(STAFF, DAY, LAST_DAY, next(estimates_eur) * 10**6)

        def request() -> None:
            days = DAY, DAY + timedelta(days=MONTH - 1)
            terms = Terms("BETA", f"new-{next(numbers)}", "sell", ACCOUNTS, "BSLD", *days, 1000)
            request_transaction(actor, terms)

        work = f"A new estimate for {OPERATORS} operators with {OPEN_DAYS} open days, on {engine}"
        yield within(work, best_seconds(estimate, repeats=2), 5)
        work = f"A request for a month beside {OPEN_TRANSACTIONS:,} open transactions, on {engine}"
        yield within(work, best_seconds(request), 0.1)


def _busy_market() -> Market:
    """Stored as the services store it, but in one go. The first estimate posts its exposure."""
    market = Market.small(at(EVE, 8))
    others = [f"OP{number:03}" for number in range(OPERATORS - 1)]
    Operator.objects.bulk_create(Operator(code, code) for code in others)
    deals = [
        *(_sale("ALFA", n, n % (OPEN_DAYS - 6), 7) for n in range(OPEN_TRANSACTIONS)),
        *(_sale(code, 0, 0, OPEN_DAYS) for code in others),
    ]
    ledger = Ledger([], DAY, LAST_DAY)
    for deal in Transaction.objects.bulk_create(deals):
        ledger.reserve(deal)
    ledger.save()
    for code in ("ALFA", *others):
        fund(market, code, 10**8)
    return market


def _sale(seller: str, number: int, offset: int, days: int) -> Transaction:
    first_day, last_day = DAY + timedelta(days=offset), DAY + timedelta(days=offset + days - 1)
    curve_kw = profile_curve("BSLD", 100, first_day, last_day)
    return Transaction(
        requester_id=seller,
        counterparty_id="BETA",
        matching_code=str(number),
        side="sell",
        profile="BSLD",
        first_day=first_day,
        last_day=last_day,
        curve_kw=curve_kw,
        peak_kw=100,
        energy_kwh=int(curve_kw.sum()),
        requester_shares=ACCOUNTS,
        requested_at=at(EVE, 8),
    )
