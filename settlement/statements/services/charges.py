"""The penalty and the interest on a week that is paid late. DTF 04 PCE, section 4.3."""

from datetime import date

from markets.common import journal
from markets.common.actors import Actor, require_staff
from markets.common.calendar import flow_day, monday_of
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import operator_lock
from markets.common.stamps import receiving
from markets.ledger.rules.amounts import Amount, cents
from markets.ledger.rules.terms import PCE_SHARE, Item, Market
from markets.ledger.services.posting import post
from settlement.statements.models import LateCharge
from settlement.statements.queries.weeks import charges_owed


def charge_for_lateness(actor: Actor, operator: str, share: str, week: date) -> LateCharge:
    """Charges what hasn't been charged yet, to the week of today. `week` is any of its days."""
    require_staff(actor)
    monday = monday_of(week)
    with receiving(operator_lock(operator)) as now:
        today = flow_day(now)
        owed = charges_owed(operator, share, monday, today)
        if not owed.total_eur:
            message = gettext_noop(
                "There is nothing to charge: the week wasn't late, or has been charged already."
            )
            raise Refused(Fault("nothing_to_charge", message, column="week"))
        charge = LateCharge.objects.create(
            operator_id=operator,
            share=share,
            week=monday,
            day=today,
            late_days=owed.days,
            penalty_cents=cents(owed.penalty_eur),
            interest_cents=cents(owed.interest_eur),
        )
        market = Market.PCE if share == PCE_SHARE else Market.MGP
        parts = {Item.PENALTY: owed.penalty_eur, Item.LATE_INTEREST: owed.interest_eur}
        amounts = [
            Amount(operator, market, item, None, reference=str(monday), lump_eur=-eur)
            for item, eur in parts.items()
        ]
        post(today, f"late:{charge.pk}", amounts, now, operators=[operator])
        details = {f"{item.name.lower()}_eur": f"{eur:f}" for item, eur in parts.items()}
        journal.record(actor, "charge for late payment", charge, now, **details)
        return charge
