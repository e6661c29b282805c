from datetime import timedelta
from decimal import Decimal

from guarantees.cover.models import Guarantee, Recalculation
from guarantees.cover.services.payments import record_payment
from tests.access.declaring import OWNER, read, write
from tests.guarantees.cover.stories import declare, owe
from tests.guarantees.funding import fund
from tests.market import DAY, STAFF

PAST = DAY - timedelta(14)


def routes(market):
    surety = fund(market, OWNER, 10_000_000, last_day=DAY + timedelta(900)).pk
    Guarantee.objects.filter(pk=surety).update(reference="secret-bank")
    owe(100_000_000, PAST)
    owe(100, PAST, reference="secret-deal")
    record_payment(STAFF, OWNER, "pce", PAST, Decimal(1), "secret-transfer")
    step = Recalculation.objects.filter(reference="secret-deal").get().pk
    week = {"share": "pce", "week": PAST}
    question = {"share": "pce", "side": "sale", "day": DAY, "energy_mwh": 1, "price_eur": 1}
    new, amount = {"kind": "deposit", "amount_eur": "5"}, {"amount_eur": "5"}
    terms = {"pce_percent": "40", "markets_percent": "50", "warning_percent": 5, "warning_days": 9}
    amendment = amount | {"last_day": DAY}
    declared = declare(market, 7).pk
    return [
        read("cover:overview"),
        read("cover:week", "pce", PAST, shows="secret-deal"),
        read("cover:history", shows="secret-deal"),
        read("cover:recalculation", step, row=step, shows="secret-deal"),
        read("cover:what_if", query=question),
        read("cover:guarantees", shows="secret-bank"),
        write("cover:guarantees", data=new),
        read("cover:amend", surety, row=surety, shows="secret-bank"),
        write("cover:amend", surety, data=amendment, row=surety),
        read("cover:withdraw", surety, row=surety, shows="secret-bank"),
        write("cover:withdraw", surety, data=amount, row=surety),
        write("cover:take_back", declared, row=declared),
        read("cover:terms"),
        write("cover:terms", data=terms),
        read("api:capacities"),
        read("api:capacity_outlook", query=question),
        read("api:capacity_forecast"),
        read("api:recalculations", shows="secret-deal"),
        read("api:exposure_lines", query=week, shows="secret-deal"),
        read("api:adjustment_requests"),
        read("api:payments", shows="secret-transfer"),
        read("api:guarantees", shows="secret-bank"),
        write("api:guarantees", data=new),
        write("api:amend_guarantee", surety, data=amendment, row=surety),
        write("api:withdraw_guarantee", surety, data=amount, row=surety),
        write("api:take_back_guarantee", declared, row=declared),
        read("api:guarantee_terms"),
        write("api:guarantee_terms", method="PATCH", data=terms),
    ]
