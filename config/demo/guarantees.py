"""The demo's guarantees: ample for all who trade, and one operator whose surety has run out."""

from collections.abc import Collection
from datetime import date, timedelta
from decimal import Decimal
from functools import partial

from stdnum import iban as ibans

from config.demo.fleet import BRP, BSP, OPERATOR_NAMES, STAFF
from config.demo.sending import try_all
from guarantees.cover.models import AdjustmentRequest, Guarantee, Share
from guarantees.cover.queries.capacity import terms_of
from guarantees.cover.queries.dues import open_weeks
from guarantees.cover.services import terms
from guarantees.cover.services.adjustments import post_adjustment
from guarantees.cover.services.confirmation import confirm_guarantee
from guarantees.cover.services.guarantees import declare_guarantee
from guarantees.cover.services.payments import record_payment
from markets.common import clock
from markets.common.calendar import local_instant, monday_of

# The largest buyer spends about 13 million a day, and pays for a week three days after its end.
AMPLE_SURETY_EUR = Decimal(400_000_000)
AMPLE_DEPOSIT_EUR = Decimal(20_000_000)
BANK = "Banca Demo"
# Until Wednesday, staff can try recording the last week's payments themselves.
PAID_AFTER = timedelta(days=3)
RENEWED_BEFORE = timedelta(days=45)
SPARE_DEPOSIT_EUR = Decimal(50_000)


def give_guarantees(first_day: date) -> None:
    """The BSP trades on no market here, so its shortfall spoils nobody's day."""
    ordinary = terms.add_vat_code(STAFF, "IVA22", "Aliquota ordinaria", Decimal(22))
    terms.add_vat_code(STAFF, "RC", "Inversione contabile", Decimal(0))
    for number, code in enumerate(OPERATOR_NAMES, start=1):
        iban = _invented_iban(number)
        terms.register_iban(STAFF, code, iban)
        terms.set_vat_codes(STAFF, code, ordinary, ordinary)
        if code == BSP:
            _give(code, iban, Decimal(20_000), Decimal(60_000), last_day=first_day)
        else:
            # The BRP sells more than it buys, so only a small share on the PCE shows in its gauge.
            pce = Decimal("0.02") if code == BRP else Decimal(2)
            terms.change_terms(STAFF, code, pce_percent=pce, markets_percent=100 - pce)
            _give(code, iban, AMPLE_DEPOSIT_EUR, AMPLE_SURETY_EUR, first_day + timedelta(365))
    post_adjustment(STAFF, BSP, Share.PCE, first_day, Decimal("-14380.50"), "Conguaglio CCT")
    # In a week that is over as the story begins, so that the timetable closes a first statement.
    past_sunday = monday_of(clock.today()) - timedelta(1)
    post_adjustment(STAFF, BRP, Share.MARKETS, past_sunday, Decimal("8412.30"), "Conguaglio MGP")


def settle_up(today: date) -> None:
    """Pays the weeks that have ended, and keeps everyone's guarantee standing."""
    ample = (code for code in OPERATOR_NAMES if code != BSP)
    renewals = (partial(keep_surety, code, AMPLE_SURETY_EUR, today) for code in ample)
    pay = partial(pay_weeks, OPERATOR_NAMES, today)
    try_all([pay, *renewals, partial(_answer_at_the_last_hour, today)])


def pay_weeks(operators: Collection[str], today: date) -> None:
    last_sunday = monday_of(today - PAID_AFTER + timedelta(1)) - timedelta(1)
    try_all(
        partial(record_payment, STAFF, week.operator, week.share, week.monday, week.due_eur, BANK)
        for week in open_weeks(operators, last_sunday)
    )


def keep_surety(code: str, surety_eur: Decimal, today: date) -> None:
    """Gives one for a year, unless the operator has one that will last for a while."""
    lasting = Guarantee.objects.filter(
        operator=code, kind=Guarantee.Kind.SURETY, last_day__gt=today + RENEWED_BEFORE
    )
    if not lasting.exists():
        give_surety(code, surety_eur, today + timedelta(365))


def _answer_at_the_last_hour(today: date) -> None:
    """The BSP's adjustment request is the visitor's to answer, up to the morning it falls due."""
    requests = AdjustmentRequest.objects.filter(operator=BSP, closed_at=None, judged_at=None)
    due = requests.filter(due_at__lt=local_instant(today + timedelta(1)))
    declared = Guarantee.objects.filter(operator=BSP, status=Guarantee.Status.DECLARED)
    if (amounts := [each.amount_eur or 0 for each in due]) and not declared.exists():
        _deposit(BSP, terms_of([BSP])[BSP].iban, max(amounts) + SPARE_DEPOSIT_EUR)


def _give(code: str, iban: str, deposit_eur: Decimal, surety_eur: Decimal, last_day: date) -> None:
    _deposit(code, iban, deposit_eur)
    give_surety(code, surety_eur, last_day)


def _deposit(code: str, iban: str, deposit_eur: Decimal) -> None:
    deposit = declare_guarantee(STAFF, code, Guarantee.Kind.DEPOSIT, deposit_eur, f"{BANK}, SEPA")
    confirm_guarantee(STAFF, deposit, clock.now(), clock.today(), iban)


def give_surety(code: str, surety_eur: Decimal, last_day: date) -> None:
    surety = declare_guarantee(
        STAFF, code, Guarantee.Kind.SURETY, surety_eur, f"{BANK}, F-{code}", last_day=last_day
    )
    confirm_guarantee(STAFF, surety, clock.now())


def _invented_iban(number: int) -> str:
    """At bank 00000, which doesn't exist."""
    account = f"X{number:022}"
    return f"IT{ibans.calc_check_digits(f'IT00{account}')}{account}"
