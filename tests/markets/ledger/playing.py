"""A random flow day through every market, and then its corrections and payments."""

import random
from datetime import timedelta
from decimal import Decimal

from django.db.models import Q

from config.market_day import DAY_AUDITS
from guarantees.cover.models import Share
from guarantees.cover.queries.dues import due_eur
from guarantees.cover.services.adjustments import post_adjustment
from guarantees.cover.services.payments import record_payment
from guarantees.cover.services.terms import set_vat_codes
from markets.auctions.queries.results import result_of
from markets.auctions.rules.changes import LimitChange
from markets.auctions.services.remedies import annul_session, correct_session
from markets.common import clock
from markets.continuous.services.booking import book_cover
from markets.continuous.services.orders import enter_order
from markets.ledger.rules.amounts import Amount
from markets.ledger.rules.terms import Item, Market
from markets.ledger.services.posting import post
from markets.positions.gme.services.results import import_results
from markets.positions.services.imports import import_positions
from markets.timetable.audit import differences
from markets.timetable.models import Rulebook, Run
from markets.timetable.rules.rulebooks import amended, as_stored
from markets.timetable.services.planning import plan_ahead
from settlement.imbalance.services.settling import settle_pending
from tests.guarantees.accounts.desk import Desk
from tests.guarantees.funding import fund, vat_code
from tests.market import DAY, EVE, STAFF, accepted, at, upload
from tests.markets.auctions.site.offering import offer
from tests.markets.balancing.site.building import Balancing
from tests.markets.continuous.desk import ticket
from tests.settlement.imbalance import metering

MONDAY = EVE
TRADERS = ("ALFA", "BETA")
FEES = {"day_ahead_eur": "0.04", "intraday_eur": "0.035", "pce_eur": "0.008"}
SOUTHERN_LOAD = """\
unit,brp,zone,type,side,technology,min_mw,max_mw
B_SOUTH,BETA,SUD,UVZ,withdrawal,consumption,-100,0
"""
# Only these runs bear on money, or give MSD and a quarter-hour's imbalance their programmes.
NEEDED = (
    Q(job__regex="^(pce|cet|day-ahead|intraday|xbid)")
    | Q(gate__in=["check-first", "check-before-MSD1", "MSD1", "nominations-9"])
) & Q(day=DAY)


class RandomDay:
    def __init__(self, seed):
        self.dice = random.Random(seed)
        self.desk = Desk(eur=10_000_000)
        self.market = self.desk.market
        self.balancing = Balancing(self.market)
        self.charged = 0
        fund(self.market, "FLEX", 1000)
        accepted(self.market.register(SOUTHERN_LOAD))
        Rulebook.objects.update(stored_rules=as_stored(amended("tide", {"fees": FEES})))

    def mw(self, low, high):
        return Decimal(self.dice.randrange(low * 1000, high * 1000)) / 1000

    def price(self, low, high):
        return Decimal(self.dice.randrange(low * 100, high * 100)) / 100

    def advance(self, to):
        plan_ahead(to)
        Run.objects.filter(started_at=None).exclude(NEEDED).update(state="done")
        self.market.advance(to)
        assert not list(Run.objects.exclude(error="").values_list("error", flat=True))

    def trading(self):
        steps = [self.day_ahead, self.intraday, self.import_trades, self.match, self.end_the_day]
        return [*steps, self.meter]

    def corrections(self):
        steps = [self.correct, self.correct, self.annul, self.import_trades, self.import_prices]
        steps += [self.adjust, self.change_vat, self.charge, self.pay_part, self.pay, self.pay]
        steps += [self.meter]
        self.dice.shuffle(steps)
        return steps

    def day_ahead(self):
        """SUD sells cheaply behind a narrow link, so there are two prices and a PUN Index."""
        desk, market = self.desk, self.market
        desk.contract(-self.mw(5, 9), hour=1)
        desk.contract(-self.mw(1, 3), hour=2, first_day=DAY)
        desk.request(-1, first_day=DAY + timedelta(2))
        accepted(desk.offer(f"A_FARM,sell,60,1,{self.mw(1, 5)},0"))
        market.limits({("SUD", "CSUD"): 20, ("CSUD", "CNOR"): 99, ("CNOR", "NORD"): 99})
        for hour in (1, 2):
            offer(
                market,
                f"A_LOAD,load{hour},buy,60,{hour},{self.mw(40, 80)},500",
                f"A_PUMP,cheap{hour},sell,60,{hour},50,{self.price(1, 60)}",
            )
            offer(
                market,
                f"B_GAS,gas{hour},sell,60,{hour},200,{self.price(90, 150)}",
                f"B_SOUTH,south{hour},buy,60,{hour},{self.mw(1, 20)},400",
                by="BETA",
            )
        self.advance(at(EVE, 13, 5))

    def intraday(self):
        sale = f"A_GAS,gas,sell,15,9,{self.mw(1, 50)},{self.price(50, 99)}"
        offer(self.market, sale, session="MI-A1")
        offer(self.market, "B_LOAD,load,buy,15,9,60,101.01", by="BETA", session="MI-A1")
        quarters = range(1, 97)
        self.market.positions({"A_FLEX": -60}, quarters, session="MI-A2")
        accepted(self.market.nominate("FLEX", {"A_FLEX": 60}, quarters))
        accepted(self.balancing.technical("A_FLEX,,40,100,5,5,8,5000"))
        self.advance(at(EVE, 15, 45))
        accepted(self.balancing.offer())
        accepted(self.balancing.needs(f"MSD,SUD,3,{self.mw(1, 19)},,"))

    def import_trades(self):
        rows = f"A_WIND,1,{-self.mw(1, 9)},{self.price(1, 200)}\nB_LOAD,2,{self.mw(1, 9)},"
        table = upload(f"unit,period,position_mw,price\n{rows}")
        accepted(import_positions(STAFF, table, DAY, "MI-A2"))

    def import_prices(self):
        table = upload(f"data,ora,SUD,NORD\n{DAY},1,{self.price(1, 99)},{self.price(1, 99)}\n")
        accepted(import_results(STAFF, table, session="MI-A2"))

    def match(self):
        for operator in TRADERS:
            book_cover(self.market.actor(operator), DAY, Decimal(50_000))
        for _ in range(3):
            period, minutes = self.dice.choice([(60, 15), (61, 15), (17, 60)])
            terms = (self.dice.randrange(1, 99) / Decimal(10), self.price(-9, 200), period, minutes)
            enter_order(self.market.actor("ALFA"), DAY, ticket("A_GAS", "sell", *terms))
            enter_order(self.market.actor("BETA"), DAY, ticket("B_LOAD", "buy", *terms))

    def end_the_day(self):
        self.advance(at(EVE, 21))
        for _ in range(2):
            delta_mw = self.dice.choice([-1, 1]) * self.dice.randrange(1, 15)
            accepted(self.balancing.command("22:00", "22:10", delta_mw))
        self.advance(at(DAY, 23, 30))
        self.market.jump(at(MONDAY + timedelta(7), 9))

    def meter(self):
        rows = (f"{unit},9,{self.mw(0, 20)}" for unit in ("A_GAS", "A_FLEX", "B_GAS"))
        accepted(metering.readings("\n".join(rows)))
        accepted(metering.prices(f"NORD,9,{self.price(-50, 300)}\nSUD,9,{self.price(1, 300)}"))

    def correct(self):
        limit = LimitChange("SUD", "CSUD", self.dice.randrange(5_000, 25_000))
        correct_session(STAFF, DAY, "MGP", [limit], "A wrong limit")
        settle_pending()

    def annul(self):
        session = self.dice.choice(["MGP", "MI-A1"])
        if result_of(DAY, session).state != "annulled":
            annul_session(STAFF, DAY, session, "A fault")
            settle_pending()

    def adjust(self):
        share = self.dice.choice(Share.values)
        post_adjustment(STAFF, "ALFA", share, DAY, self.price(-99, -1), "A change of tax")

    def change_vat(self):
        set_vat_codes(STAFF, self.dice.choice(TRADERS), vat_code(10), vat_code(0))

    def charge(self):
        self.charged += 1
        penalty = Amount("BETA", Market.MGP, Item.PENALTY, None, lump_eur=-self.price(1, 99))
        post(DAY, f"late:{self.charged}", [penalty], clock.now(), operators=["BETA"])

    def pay(self, part=1):
        operator = self.dice.choice(TRADERS)
        for share in Share:
            amount_eur = round(due_eur(operator, share, MONDAY) * part, 2)
            if amount_eur:
                record_payment(STAFF, operator, share, MONDAY, amount_eur)

    def pay_part(self):
        self.pay(Decimal("0.4"))


def findings(only=""):
    """Of the jobs and daily audits whose names start so."""
    runs = Run.objects.filter(NEEDED, state=Run.State.DONE, job__startswith=only)
    audits = {name: audit for name, audit in DAY_AUDITS.items() if name.startswith(only)}
    found = [f"{run.job}: {line}" for run in runs for line in differences(run)]
    return found + [f"{name}: {line}" for name, audit in audits.items() for line in audit(DAY)]
