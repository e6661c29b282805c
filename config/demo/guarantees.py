"""The demo's guarantees: ample for all who trade, and one operator whose surety has run out."""

from datetime import date, timedelta
from decimal import Decimal

from stdnum import iban as ibans

from config.demo.fleet import BRP, BSP, OPERATOR_NAMES, STAFF
from guarantees.cover.models import Guarantee, Share
from guarantees.cover.rules.weeks import monday_of
from guarantees.cover.services import terms
from guarantees.cover.services.adjustments import post_adjustment
from guarantees.cover.services.confirmation import confirm_guarantee
from guarantees.cover.services.guarantees import declare_guarantee
from markets.common import clock

# The largest buyer spends about 13 million a day, and nothing is paid unless staff record it.
AMPLE_SURETY_EUR = Decimal(400_000_000)
AMPLE_DEPOSIT_EUR = Decimal(20_000_000)
BANK = "Banca Demo"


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


def _give(code: str, iban: str, deposit_eur: Decimal, surety_eur: Decimal, last_day: date) -> None:
    deposit = declare_guarantee(STAFF, code, Guarantee.Kind.DEPOSIT, deposit_eur, f"{BANK}, SEPA")
    confirm_guarantee(STAFF, deposit, clock.now(), clock.today(), iban)
    give_surety(code, surety_eur, last_day)


def give_surety(code: str, surety_eur: Decimal, last_day: date) -> None:
    surety = declare_guarantee(
        STAFF, code, Guarantee.Kind.SURETY, surety_eur, f"{BANK}, F-{code}", last_day=last_day
    )
    confirm_guarantee(STAFF, surety, clock.now())


def _invented_iban(number: int) -> str:
    """At bank 00000, which doesn't exist."""
    account = f"X{number:022}"
    return f"IT{ibans.calc_check_digits(f'IT00{account}')}{account}"
