"""The demo's balancing: each day a start, a stop, some reserve and a command."""

from collections.abc import Iterator
from datetime import date, time

from config.demo.fleet import BRP, BSP, TERNA, UNITS, DemoUnit, trader
from config.demo.sending import send
from config.demo.touched import free_units, sent_by_users
from markets.balancing.models import OfferKind
from markets.balancing.queries.inputs import balancing_units
from markets.balancing.rules.sessions import hour_from
from markets.balancing.rules.values import Continuation
from markets.balancing.services.commands import submit_commands
from markets.balancing.services.needs import submit_needs
from markets.balancing.services.offers import submit_offers
from markets.balancing.services.technical import submit_technical_data
from markets.common import clock
from markets.common.calendar import local_instant
from markets.common.quantities import mw_text
from nominations.queries.programmes import hourly_programmes

STARTED, STOPPED, RIVAL = "UP_DARSENA_1", "UP_TIRRENA_1", "UP_PADANA_1"
# In €/MWh: the first step up, and the first step down. The cheapest of each is the BSP's.
PRICES_EUR = {STARTED: (172, 60), STOPPED: (215, 84), RIVAL: (230, 30)}
FLEET = {unit.code: unit for unit in UNITS if unit.code in PRICES_EUR}
# Below the least that the auctions leave either plant, whatever the weather.
PMIN_SHARE = 0.25
# Low enough that stopping one plant for the night earns Terna more than turning two down.
START_UP_EUR = 9_000
# The shortest stop that a thermal plant may be given.
NIGHT_HOURS = range(2, 6)
# By the clock hour from which it holds.
SHORT_MW = {7: 230, 8: 320, 9: 360, 10: 320, 11: 230, 18: 180, 19: 210}


def predefine(day: date) -> None:
    for operator in (BRP, BSP):
        _offer(operator, day, OfferKind.PREDEFINED, extra_eur=15)


def offer(day: date) -> None:
    _offer(BSP, day, OfferKind.MSD)


def _offer(operator: str, day: date, market: OfferKind, extra_eur: int = 0) -> None:
    free = {unit.code for unit in free_units(day) if (unit.bsp or unit.brp) == operator}
    units = [unit for unit in FLEET.values() if unit.code in free]
    rows = (row for unit in units for row in _steps(unit, extra_eur))
    send(lambda sent: submit_offers(trader(operator), sent, day, market), rows)


def _steps(unit: DemoUnit, extra_eur: int) -> Iterator[dict[str, object]]:
    up_eur, down_eur = PRICES_EUR[unit.code]
    sales = {"GR1": 0, "GR2": 12, "AS": 0, "RS": 25}
    purchases = {"GR1": 0, "GR2": -6, "AS": -10, "RS": -20}
    steps = [(scope, "sell", up_eur + extra_eur + more) for scope, more in sales.items()]
    steps += [(scope, "buy", down_eur + less) for scope, less in purchases.items()]
    steps += [("AC", "sell", START_UP_EUR)] if unit.code != STARTED else []
    for scope, purpose, price_eur in steps:
        row = {"unit": unit.code, "period": None, "scope": scope, "purpose": purpose}
        quantity_mw = unit.size_mw // 5 if scope.startswith("GR") else None
        yield row | {"quantity_mw": quantity_mw, "price": price_eur}


def send_technical_data(day: date) -> None:
    taken = sent_by_users("technical-data", day)
    rows = (
        {
            "unit": unit.code,
            "period": None,
            "pmin_mw": round(unit.size_mw * PMIN_SHARE),
            "pmax_mw": unit.size_mw,
            "ramp_up": 6,
            "ramp_down": 6,
            "half_band_mw": 20,
            "start_cap": 25_000,
        }
        for unit in FLEET.values()
        if unit.code not in taken
    )
    send(lambda sent: submit_technical_data(TERNA, sent, day), rows)


def send_needs(day: date) -> None:
    """The centre has one plant too many at night, and the north is short at both peaks."""
    (pmi_kw,) = hourly_programmes(day, [balancing_units(day)[STOPPED]], clock.now()).tolist()
    long = {"market": "MSD", "zone": FLEET[STOPPED].zone}
    short = {"market": "MSD", "zone": FLEET[STARTED].zone, "secondary_mw": 15, "tertiary_up_mw": 60}
    rows = [
        *(long | {"period": hour, "energy_mw": mw_text(-pmi_kw[hour - 1])} for hour in NIGHT_HOURS),
        *(short | {"period": hour_from(day, at), "energy_mw": mw} for at, mw in SHORT_MW.items()),
    ]
    taken = sent_by_users("balancing-needs", day)
    send(lambda sent: submit_needs(TERNA, sent, day), (r for r in rows if r["zone"] not in taken))


def command(day: date) -> None:
    """Up by 40 MW, and back to the programme."""
    if STARTED in sent_by_users("balancing-commands", day):
        return
    rows = (
        {
            "unit": STARTED,
            "start": local_instant(day, start).isoformat(),
            "end": local_instant(day, end).isoformat(),
            "start_delta_mw": from_mw,
            "end_delta_mw": to_mw,
            "continuation": Continuation.HOLD_DIFFERENCE.value,
        }
        for start, end, from_mw, to_mw in (
            (time(8, 45), time(8, 55), 0, 40),
            (time(10), time(10, 10), 40, 0),
        )
    )
    send(lambda sent: submit_commands(TERNA, sent), rows)
