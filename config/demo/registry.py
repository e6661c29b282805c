"""The demo's registry: units, Terna's margins, and two delegations."""

from datetime import date, timedelta

from config.demo.fleet import BRP, DELEGATE, OPERATOR_NAMES, STAFF, TERNA, UNITS, trader
from config.demo.profiles import local_hours
from config.demo.sending import must_pass, send, table
from config.demo.touched import sent_by_users
from markets.common.vocabulary import BSP_TYPES
from markets.registry.services.delegations import accept_delegation, request_delegation
from markets.registry.services.margins import submit_margins
from markets.registry.services.operators import import_operators
from markets.registry.services.units import register_units

DELEGATED_FOR = timedelta(days=90)


def register(first_day: date) -> None:
    brps = {unit.brp for unit in UNITS}
    bsps = {unit.bsp or unit.brp for unit in UNITS if unit.type in BSP_TYPES}
    operators = (
        {"operator": code, "name": name, "is_brp": code in brps, "is_bsp": code in bsps}
        for code, name in OPERATOR_NAMES.items()
    )
    must_pass(import_operators(STAFF, table(operators)))
    units = (
        {
            "unit": unit.code,
            "brp": unit.brp,
            "bsp": unit.bsp,
            "zone": unit.zone,
            "type": unit.type.value,
            "side": unit.side.value,
            "technology": unit.technology.value,
            "min_mw": unit.limits_mw[0],
            "max_mw": unit.limits_mw[1],
            "first_day": first_day,
        }
        for unit in UNITS
    )
    must_pass(register_units(TERNA, table(units)))
    last_day = first_day + DELEGATED_FOR
    request = request_delegation(trader(BRP), "UP_SALINE_1", DELEGATE, first_day, last_day)
    accept_delegation(trader(DELEGATE), request)


def ask_for_a_delegation(day: date) -> None:
    request_delegation(trader(BRP), "UP_MURGIA_1", DELEGATE, day, day + DELEGATED_FOR)


def restrict_units(day: date) -> None:
    """After the day-ahead market, one unit loses power and another must stay on."""
    quarters = list(enumerate(local_hours(day), start=1))
    outage = (
        {"unit": "UP_PADANA_1", "period": quarter, "min_mw": 0, "max_mw": 320}
        for quarter, hour in quarters
        if 17 <= hour < 20
    )
    must_run = (
        {"unit": "UP_ZOLFARA_1", "period": quarter, "interval_min_mw": 120, "interval_max_mw": 250}
        for quarter, hour in quarters
        if 22 <= hour < 24
    )
    taken = sent_by_users("margins", day)
    for rows in (outage, must_run):
        free = (row for row in rows if row["unit"] not in taken)
        send(lambda sent: submit_margins(TERNA, sent, day), free)
