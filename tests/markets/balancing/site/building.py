"""A day on which FLEX's thermal unit A_FLEX, in SUD, has a PMI of 60 MW."""

from django.db.models import Q

from markets.balancing.queries.programmes import programmes_of
from markets.balancing.queries.results import results_of, statements_of
from markets.balancing.services.commands import submit_commands
from markets.balancing.services.needs import submit_needs
from markets.balancing.services.offers import submit_offers
from markets.balancing.services.results import submit_awards
from markets.balancing.services.technical import submit_technical_data
from markets.common.calendar import ONE_DAY, period_count
from markets.timetable.models import Run
from markets.timetable.services.planning import plan_ahead
from tests.market import DAY, accepted, at, upload

OFFER_HEADER = "unit,period,scope,purpose,quantity_mw,price\n"
STEPS = {
    "GR1,sell": "10,100",
    "GR2,sell": "10,120",
    "AS,sell": ",150",
    "RS,sell": ",130",
    "AC,sell": ",4000",
    "GR1,buy": "20,50",
    "AS,buy": ",10",
    "RS,buy": ",40",
}
COMMAND_HEADER = "unit,start,end,start_delta_mw,end_delta_mw,continuation\n"


def offer_text(hour="", unit="A_FLEX", **changed):
    """`GR1_sell="10,90"` changes a step, and `None` leaves it out."""
    steps = STEPS | {name.replace("_", ","): value for name, value in changed.items()}
    return "".join(f"{unit},{hour},{step},{value}\n" for step, value in steps.items() if value)


def advance(market, day, to):
    """Runs only balancing's jobs, and the checks that give them PMI."""
    plan_ahead(to)
    needed = Q(job__in=["msd", "mb"]) | Q(gate__startswith="check-before-MSD")
    needed |= Q(gate="check-first")
    Run.objects.filter(started_at=None).exclude(needed, day=day).update(state="done")
    market.advance(to)
    assert not list(Run.objects.exclude(error="").values_list("error", flat=True))


class Balancing:
    def __init__(self, market, day=DAY):
        self.market, self.day = market, day
        self.bsp, self.terna = market.actor("FLEX"), market.actor("TERNA")

    def ready(self):
        """At 15:45 on the eve, with a nomination and technical data."""
        quarters = range(1, period_count(self.day) + 1)
        self.market.positions({"A_FLEX": -60}, quarters, self.day)
        accepted(self.market.nominate("FLEX", {"A_FLEX": 60}, quarters, self.day))
        accepted(self.technical("A_FLEX,,40,100,5,5,8,5000"))
        self.advance(at(self.day - ONE_DAY, 15, 45))
        return self

    def advance(self, to):
        advance(self.market, self.day, to)

    def technical(self, rows):
        header = "unit,period,pmin_mw,pmax_mw,ramp_up,ramp_down,half_band_mw,start_cap\n"
        return submit_technical_data(self.terna, upload(header + rows), self.day)

    def offer(self, rows=None, market="MSD", **options):
        document = upload(OFFER_HEADER + (rows or offer_text()))
        return submit_offers(self.bsp, document, self.day, market, **options)

    def needs(self, rows):
        header = "market,zone,period,energy_mw,secondary_mw,tertiary_up_mw\n"
        return submit_needs(self.terna, upload(header + rows), self.day)

    def awards(self, rows):
        header = "session,unit,period,power_mw,half_band_mw\n"
        return submit_awards(self.terna, upload(header + rows), self.day)

    def command(self, start, end, delta_mw, continuation="MANTIENI DIFFERENZA"):
        row = f"A_FLEX,{self.day} {start},{self.day} {end},{delta_mw},{delta_mw},{continuation}"
        return submit_commands(self.terna, upload(COMMAND_HEADER + row))

    def programme(self, session=""):
        results = list(results_of(self.bsp, self.day, session))
        return programmes_of(self.bsp, self.day, results)[0]

    def statement(self):
        return statements_of(self.bsp, self.day).get().statement
