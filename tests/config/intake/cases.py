"""What the contract needs to know of each kind of document. A new kind adds its case here."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from guarantees.accounts.models import AccountOffer, Transaction
from markets.auctions.models import OfferSheet
from markets.balancing import models as balancing
from markets.common.calendar import ONE_DAY
from markets.common.intake.kinds import all_kinds
from markets.positions.gme.queries import standing_figures
from markets.positions.models import Trade
from markets.registry.models import LinkLimit, Margins, Operator, Registration
from nominations.models import Nomination
from settlement.imbalance.models import ImbalancePrices, MeterReadings
from tests.guarantees.accounts.desk import Desk
from tests.market import DAY, EVE, Market, accepted, at
from tests.markets.balancing.site.building import STEPS, Balancing
from tests.markets.messaging.pipe.files import bid, nomination, quantities, tags

DATE = f"{DAY:%Y%m%d}"


@dataclass
class Case:
    build: Callable
    # The operator who sends it, or None for staff.
    sender: str | None
    header: str
    # One item's lines, with `{code}`, `{slot}` and `{value}`. Items differ by their slot.
    item: str
    code: str
    # All that stands, in any form that shows the values.
    stands: Callable
    # When the first slot closes, by the default timetable.
    gate: datetime | None = None
    barred_by_suspension: bool = False
    # The same item in a PIPE file, from its code, slot and value.
    pipe: Callable | None = None
    # The market's own upload page, as a route's name and its arguments.
    page: tuple = ()
    slots: tuple = (3, 4)
    values: tuple = ("11.25", "12.75", "13.35")
    # A code that can be read, and is refused.
    unknown: str = "NOBODY"
    unreadable: str = "1.2.3"
    subjects: tuple = ()
    has_days: bool = True

    def text(self, *items):
        lines = [self.item.format(code=code, slot=slot, value=value) for code, slot, value in items]
        return "\n".join([self.header, *lines])


def exported(kind, rows):
    return lambda: list(all_kinds()[kind].export.lines(rows()))


def ready():
    return Balancing(Market.small()).ready().market


def offered():
    day = Balancing(Market.small()).ready()
    accepted(day.offer())
    day.advance(at(EVE, 20, 45))
    return day.market


def dispatched():
    day = Balancing(offered())
    accepted(day.needs("MSD,SUD,3,,5,\nMSD,SUD,4,,5,"))
    day.advance(at(DAY, 4))
    return day.market


def comma(value):
    return value.replace(".", ",")


def cet_item(code, slot, value):
    terms = tags(TimeResolution="PT60", EnergyPrice="7") + quantities({3: comma(value)})
    portfolio = f"{code}{slot}"
    parts = (
        tags(Date=DATE, UnitReferenceNumber=portfolio) + f'<Offer Purpose="Sell">{terms}</Offer>'
    )
    return f"<CETOfferSubmittal>{parts}</CETOfferSubmittal>"


def balancing_item(code, slot, value):
    offers = ""
    for step, terms in (STEPS | {"GR1,sell": f"{value},100"}).items():
        (scope, purpose), (quantity, price) = step.split(","), terms.split(",")
        parts = tags(BidQuantity=comma(quantity) or None, EnergyPrice=price)
        offers += f'<Offer Scope="{scope}" Purpose="{purpose}">{parts}</Offer>'
    place = tags(Market="MSD", Date=DATE, Hour=slot, UnitReferenceNumber=code)
    return f"<BidSubmittal>{place}{offers}</BidSubmittal>"


def request_item(code, slot, value):
    names = tags(MatchingCode=f"deal-{slot}", Counterparty=code, Account="injection")
    terms = tags(FirstDate=DATE, LastDate=DATE, Profile="BSLD", Quantity=comma(value))
    return f'<PCERequest Purpose="Sell">{names}{terms}</PCERequest>'


OFFER_HEADER = "day,portfolio,side,minutes,period,quantity_mw,price"
CASES = {
    "nominations": Case(
        Market.small,
        *("ALFA", "day,unit,period,nomination_mw", f"{DAY},{{code}},{{slot}},{{value}}", "A_GAS"),
        exported("nominations", Nomination.objects.current),
        gate=at(EVE, 23, 33),
        pipe=lambda code, slot, value: nomination({slot: comma(value)}, code),
    ),
    "market-nominations": Case(
        Market.small,
        *(None, "day,unit,period,nomination_mw", f"{DAY},{{code}},{{slot}},{{value}}", "A_GAS"),
        exported("nominations", Nomination.objects.current),
    ),
    "market-offers": Case(
        lambda: Market.small(at(EVE, 9)),
        *(None, OFFER_HEADER, f"{DAY},{{code}},sell,15,{{slot}},{{value}},50", "A_GAS"),
        exported("offers", OfferSheet.objects.current),
    ),
    "margins": Case(
        Market.small,
        *("ALFA", "day,unit,period,min_mw,max_mw", f"{DAY},{{code}},{{slot}},-{{value}},0"),
        *("A_LOAD", exported("margins", Margins.objects.current)),
        gate=at(EVE, 23, 33),
        page=("registry:margins", DAY),
    ),
    "pce-request": Case(
        lambda: Desk().market,
        "ALFA",
        "matching_code,counterparty,side,account,profile,first_day,last_day,quantity_mw",
        f"deal-{{slot}},{{code}},sell,injection,BSLD,{DAY},{DAY},{{value}}",
        "BETA",
        lambda: [kw / 1000 for kw in Transaction.objects.values_list("peak_kw", flat=True)],
        gate=at(EVE, 10),
        barred_by_suspension=True,
        pipe=request_item,
        page=("accounts:transactions",),
        subjects=("deal-3",),
    ),
    "cet-offers": Case(
        lambda: Desk().market,
        *("ALFA", OFFER_HEADER, f"{DAY},{{code}}{{slot}},sell,60,3,{{value}},7", "A_"),
        exported("cet-offers", AccountOffer.objects.current),
        gate=at(EVE, 11, 30),
        barred_by_suspension=True,
        pipe=cet_item,
        page=("accounts:offers", DAY),
        slots=("GAS", "FARM"),
        subjects=("A_GAS",),
    ),
    "offers": Case(
        lambda: Market.small(at(EVE, 11)),
        *("ALFA", OFFER_HEADER, f"{DAY},{{code}},sell,60,{{slot}},{{value}},7", "A_GAS"),
        exported("offers", OfferSheet.objects.current),
        gate=at(EVE, 12),
        barred_by_suspension=True,
        pipe=lambda code, slot, value: bid(comma(value), "7", slot, code),
        page=("auctions:offers", DAY),
    ),
    "balancing-offers": Case(
        ready,
        *("FLEX", "day,unit,period,scope,purpose,quantity_mw,price"),
        "\n".join(
            f"{DAY},{{code}},{{slot}},{step},{terms}"
            for step, terms in (STEPS | {"GR1,sell": "{value},100"}).items()
        ),
        *("A_FLEX", exported("balancing-offers", balancing.Offers.objects.current)),
        gate=at(EVE, 17),
        barred_by_suspension=True,
        pipe=balancing_item,
        page=("balancing:offers", DAY),
    ),
    "operators": Case(
        Market.small,
        *(None, "operator,name,is_brp", "{code}{slot},{value}", "NEW"),
        exported("operators", Operator.objects.all),
        values=("Eleven,yes", "Twelve,yes", "Thirteen,yes"),
        unknown="no body",
        unreadable="Any,perhaps",
        subjects=("NEW3",),
        has_days=False,
    ),
    "units": Case(
        Market.small,
        *("TERNA", "unit,brp,zone,type,min_mw,max_mw,first_day"),
        f"NEW{{slot}},{{code}},NORD,UAS,0,{{value}},{DAY}",
        *("ALFA", exported("units", Registration.objects.current)),
        page=("registry:units", DAY),
        subjects=("NEW3",),
        has_days=False,
    ),
    "link-limits": Case(
        Market.small,
        *("TERNA", "day,from_zone,to_zone,period,limit_mw", f"{DAY},{{code}},{{slot}},,{{value}}"),
        *("CNOR", exported("link-limits", LinkLimit.objects.current)),
        # Later sessions go on reading them, until the day is over.
        gate=at(DAY + ONE_DAY, 0),
        page=("registry:link_limits", DAY),
        slots=("NORD", "CSUD"),
    ),
    "positions": Case(
        Market.small,
        *(None, "day,portfolio,period,position_mw", f"{DAY},{{code}},{{slot}},-{{value}}", "A_GAS"),
        exported("positions", Trade.objects.all),
    ),
    "gme-results": Case(
        Market.small,
        *(None, "data,ora,zona,prezzo", f"{DATE},{{slot}},{{code}},{{value}}", "NORD"),
        lambda: [(each[each > 0] / 10**6).tolist() for each in standing_figures([DAY]).values()],
    ),
    "technical-data": Case(
        ready,
        *("TERNA", "day,unit,period,pmin_mw,pmax_mw,ramp_up,ramp_down"),
        f"{DAY},{{code}},{{slot}},{{value}},100,5,5",
        *("A_FLEX", exported("technical-data", balancing.TechnicalData.objects.current)),
        gate=at(EVE, 23),
        page=("balancing:terna-table", DAY, "technical-data"),
    ),
    "balancing-needs": Case(
        Market.small,
        *("TERNA", "day,market,zone,period,energy_mw", f"{DAY},MSD,{{code}},{{slot}},{{value}}"),
        *("SUD", exported("balancing-needs", balancing.Needs.objects.current)),
        gate=at(EVE, 21),
        page=("balancing:terna-table", DAY, "needs"),
    ),
    "balancing-results": Case(
        offered,
        *("TERNA", "day,session,unit,period,power_mw", f"{DAY},MSD1,{{code}},{{slot}},{{value}}"),
        *("A_FLEX", exported("balancing-results", balancing.TernaResult.objects.current)),
        gate=at(EVE, 21),
        page=("balancing:terna-table", DAY, "results"),
        values=("71.25", "72.75", "73.35"),
    ),
    "balancing-commands": Case(
        dispatched,
        *("TERNA", "unit,start,end,start_delta_mw,end_delta_mw,continuation"),
        f"{{code}},{DAY} 1{{slot}}:00,{DAY} 1{{slot}}:10,0,{{value}},STAI",
        *("A_FLEX", exported("balancing-commands", balancing.BalancingCommand.objects.current)),
        page=("balancing:terna-table", DAY, "commands"),
    ),
    "meter-readings": Case(
        Market.small,
        *("TERNA", "day,unit,period,energy_mwh", f"{DAY},{{code}},{{slot}},{{value}}", "A_GAS"),
        exported("meter-readings", MeterReadings.objects.current),
    ),
    "imbalance-prices": Case(
        Market.small,
        *("TERNA", "day,macrozone,period,price", f"{DAY},{{code}},{{slot}},{{value}}", "NORD"),
        exported("imbalance-prices", ImbalancePrices.objects.current),
    ),
    "secondary-energy": Case(
        dispatched,
        *("TERNA", "day,unit,period,up_mwh,down_mwh", f"{DAY},{{code}},{{slot}},{{value}},0"),
        *("A_FLEX", exported("secondary-energy", balancing.SecondaryUse.objects.current)),
        page=("balancing:terna-table", DAY, "secondary-energy"),
        values=("1.25", "2.75", "3.35"),
    ),
}
