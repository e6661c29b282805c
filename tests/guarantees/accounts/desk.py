"""A market with an account of each kind, and the steps of its traders."""

from decimal import Decimal

import pytest

from guarantees.accounts.rules.accounts import WHOLE_SHARE
from guarantees.accounts.services import transactions
from guarantees.accounts.services.estimates import set_estimate
from guarantees.accounts.services.offers import submit_cet_offers
from guarantees.accounts.services.validity import Terms
from guarantees.cover.models import Recalculation, Share
from markets.auctions.services.submit import submit_offers
from markets.common.faults import Refused
from markets.common.models import Submission
from tests.guarantees.funding import fund, stored_capacity
from tests.market import DAY, EVE, STAFF, Market, accepted, at, upload

# With these, ALFA's injection account has 490 MW, its withdrawal account 150, and its storage 20.
MORE_UNITS = """\
unit,brp,zone,type,side,technology,min_mw,max_mw
A_PUMP,ALFA,SUD,UAS,injection,pumped-hydro,-50,50
A_BATT,ALFA,SUD,UVN,injection,storage,-20,20
B_LOAD,BETA,NORD,UVZ,withdrawal,consumption,-500,0
"""
OFFER_HEADER = "portfolio,side,minutes,period,quantity_mw,price,offer,min_ratio\n"


class Desk:
    """At 08:00 on the eve of `DAY`. Each PCE guarantee is 0.485 of `eur`, and VAT is 22%."""

    def __init__(self, eur=100_000, rulebook=None, now=None):
        self.market = Market.small(now or at(EVE, 8), rulebook)
        accepted(self.market.register(MORE_UNITS))
        self.actors = {code: self.market.actor(code) for code in ("ALFA", "BETA", "DELTA")}
        for operator in self.actors:
            fund(self.market, operator, eur)
        self.sent = 0

    def terms(self, mw, account="injection", to="BETA", hour=None, **changes):
        """A sale is negative. It is base load, unless it names one hour."""
        self.sent += 1
        shape = {"profile": "BSLD", "quantity_kw": int(abs(Decimal(mw)) * 1000)}
        if hour:
            curve = upload(f"day,hour,quantity_mw\n{DAY},{hour},{abs(Decimal(mw))}\n")
            shape = {"profile": "curve", "curve": curve}
        given = {
            "counterparty": to,
            "matching_code": f"deal-{self.sent}",
            "side": "sell" if Decimal(mw) < 0 else "buy",
            "accounts": {account: WHOLE_SHARE},
            "first_day": DAY,
            "last_day": changes.get("first_day", DAY),
        }
        return Terms(**given | shape | changes)

    def request(self, mw, account="injection", by="ALFA", **changes):
        return transactions.request_transaction(self.actors[by], self.terms(mw, account, **changes))

    def confirm(self, deal, account="blank"):
        actor = self.actors[deal.counterparty_id]
        return transactions.confirm_transaction(actor, deal, {account: WHOLE_SHARE})

    def contract(self, mw, account="injection", other_account="blank", **changes):
        return self.confirm(self.request(mw, account, **changes), other_account)

    def estimate(self, eur, first_day=DAY, last_day=DAY):
        set_estimate(STAFF, first_day, last_day, eur and eur * 10**6)

    def offer(self, *rows, by="ALFA", day=DAY):
        return submit_cet_offers(self.actors[by], _offers(rows), day)

    def clear(self, day=DAY):
        """Runs MGP so that in hour 1 SUD clears at 90, and NORD and the PUN Index at 100."""
        self.market.limits({("SUD", "CSUD"): 20, ("CSUD", "CNOR"): 99, ("CNOR", "NORD"): 99}, day)
        rows = ["A_FARM,sell,60,1,40,90", "A_LOAD,buy,60,1,50,500"]
        accepted(submit_offers(self.actors["ALFA"], _offers(rows), day))
        accepted(submit_offers(self.actors["BETA"], _offers(["B_GAS,sell,60,1,300,100"]), day))
        self.market.advance(at(day - (DAY - EVE), 12, 1))


def _offers(rows):
    return upload(OFFER_HEADER + "".join(f"{row}{',' * (7 - row.count(','))}\n" for row in rows))


def exposure(operator="ALFA"):
    return stored_capacity(operator).exposure_eur


def last_cause(operator="ALFA"):
    return Recalculation.objects.filter(operator=operator, share=Share.PCE).first().cause


def acknowledgements(operator):
    rows = Submission.objects.filter(operator=operator, kind__regex="^(pce|cet)-").order_by("id")
    return list(rows.values_list("kind", "status"))


def refusal(step, *args, **kwargs):
    with pytest.raises(Refused) as caught:
        step(*args, **kwargs)
    return caught.value.faults[0]
