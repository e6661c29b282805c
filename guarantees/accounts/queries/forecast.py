"""What the check at the gate would leave of an operator's CET offers, as things stand."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime

import numpy as np

from guarantees.accounts.models import AccountDay, AccountOffer
from guarantees.accounts.queries.margins import holdings_of
from guarantees.accounts.queries.own import offers_of
from guarantees.accounts.rules.accounts import Holding
from guarantees.accounts.rules.offers import cut_offers
from guarantees.accounts.rules.positions import Total
from guarantees.accounts.rules.profiles import hours_in
from markets.common.actors import Actor
from markets.common.quantities import MW_DECIMALS
from markets.timetable.queries import rulebook_on


def offers_as_cut(actor: Actor, day: date) -> list[AccountOffer]:
    """Before the gate the cuts are a forecast, which leaves cover aside and isn't stored."""
    offers = list(offers_of(actor, day))
    if unchecked := [offer for offer in offers if offer.admitted_kw is None]:
        apply_cuts(unchecked, holdings_of(actor.operator, [day])[day], day)
    return offers


def apply_cuts(
    offers: Sequence[AccountOffer],
    held: Iterable[Holding],
    day: date,
    as_of: datetime | None = None,
) -> None:
    """Fills in what is left of each offer, without saving it."""
    holdings = {(h.operator, h.portfolio, h.direction.value): h for h in held}
    totals = AccountDay.objects.filter(day=day, operator__in={o.holder_id for o in offers})
    net_kw = {(row.operator_id, row.account): row.totals_kw[Total.CONFIRMED] for row in totals}
    no_position_kw = np.zeros(hours_in(day), dtype=np.int64)
    step_kw = 10 ** (MW_DECIMALS - rulebook_on(day, as_of).rules.auctions.quantity_decimals)
    groups = defaultdict(list)
    for offer in offers:
        groups[offer.holder_id, offer.account, offer.side].append(offer)
    for (holder, account, side), group in groups.items():
        margins_kw = {}
        for offer in group:
            holding = holdings.get((holder, offer.portfolio, side))
            if holding and holding.account == account:
                margins_kw[offer.portfolio] = holding.margin_kw
                offer.zone = holding.zone
                offer.of_injection_portfolio = holding.of_injection_portfolio
        by_id = {offer.pk: offer for offer in group}
        position_kw = net_kw.get((holder, account), no_position_kw)
        for each in cut_offers((o.terms for o in group), position_kw, margins_kw, step_kw):
            by_id[each.offer.id].admitted_kw = each.quantity_kw
            by_id[each.offer.id].cut = each.cut or ""
