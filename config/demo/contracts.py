"""The demo's PCE: a contract that runs through MGP, and a request that waits for the BRP."""

from datetime import date, timedelta

from config.demo.fleet import BRP, trader
from config.demo.sending import for_each, send
from config.demo.touched import free_units
from guarantees.accounts.models import Transaction
from guarantees.accounts.rules.accounts import WHOLE_SHARE, Account
from guarantees.accounts.rules.profiles import HOUR_MINUTES, Profile, hours_in
from guarantees.accounts.services.offers import submit_cet_offers
from guarantees.accounts.services.transactions import confirm_transaction, request_transaction
from guarantees.accounts.services.validity import Terms
from markets.common.quantities import mw_text
from markets.common.vocabulary import TradeSide

BUYER, CONTRACT_KW = "LUMEN", 10_000
DAYS = 14
TWO_WEEKS = timedelta(days=DAYS - 1)
# The plant lies in the south, so its price parts from the PUN Index when the links are full.
OFFERS = (
    (BRP, "UP_TAVOLIERE_1", TradeSide.SELL, "0"),
    (BUYER, "UC_LUMEN_NORD", TradeSide.BUY, None),
)


def sign_a_contract(first_day: date) -> None:
    terms = _sale(BUYER, "AUR-LUM-BASE", Profile.BSLD, CONTRACT_KW, first_day)
    deal = request_transaction(trader(BRP), terms)
    confirm_transaction(trader(BUYER), deal, {Account.WITHDRAWAL: WHOLE_SHARE})


def offer_the_contract(day: date) -> None:
    free = {unit.portfolio for unit in free_units(day)}
    each_hour = {"minutes": HOUR_MINUTES, "quantity_mw": mw_text(CONTRACT_KW)}
    rows_of = {
        operator: [
            {"portfolio": portfolio, "side": side.value, "period": hour, "price": price} | each_hour
            for hour in range(1, hours_in(day) + 1)
        ]
        for operator, portfolio, side, price in OFFERS
        if portfolio in free
    }

    def offer(operator: str) -> None:
        send(lambda sent: submit_cet_offers(trader(operator), sent, day), rows_of[operator])

    for_each(rows_of, offer)


def ask_the_brp(first_day: date) -> None:
    terms = _sale(BRP, "MAE-AUR-PEAK", Profile.PKLD, 25_000, first_day)
    request_transaction(trader("MAESTRALE"), terms)


def _sale(buyer: str, code: str, profile: Profile, quantity_kw: int, first_day: date) -> Terms:
    if Transaction.objects.filter(counterparty=buyer, matching_code=code).exists():
        code += f"-{first_day:%y%m%d}"
    return Terms(
        counterparty=buyer,
        matching_code=code,
        side=TradeSide.SELL,
        accounts={Account.INJECTION: WHOLE_SHARE},
        profile=profile,
        first_day=first_day,
        last_day=first_day + TWO_WEEKS,
        quantity_kw=quantity_kw,
    )
