"""The built-in rulebooks: the 2021 rules, and the phases of GME's 2024 consultation (4)."""

from collections.abc import Mapping
from datetime import date, time
from typing import Any

import msgspec
from msgspec.structs import replace

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.shapes import Shape
from markets.common.vocabulary import Side, Technology, UnitType
from markets.timetable.rules.parameters import (
    AuctionRules,
    ContinuousRules,
    Moment,
    NominationRules,
    PceRules,
    PriceRange,
    Rules,
)
from markets.timetable.rules.timetables import fixed_gates

STORED_RULES: Shape[Rules] = Shape(Rules)

TIDE = Rules(
    timetable="current",
    dispatch_priority={
        Technology.SOLAR: 1,
        Technology.WIND: 1,
        Technology.GEOTHERMAL: 2,
        Technology.HYDRO: 2,
        Technology.BIOMASS: 2,
        Technology.COGENERATION: 3,
        Technology.PUMPED_HYDRO: 4,
        Technology.STORAGE: 4,
        Technology.BATTERY: 4,
        Technology.THERMAL: 4,
        Technology.GAS_TURBINE: 4,
        Technology.CONSUMPTION: 4,
        Technology.OTHER: 4,
    },
    nominations=NominationRules(
        minutes=15,
        opens=Moment(-1, time(13)),
        gate_lead_minutes=57,
        group_by="zone",
        grouped_sides=(Side.INJECTION,),
        ungrouped_types=(UnitType.UVI, UnitType.UVE),
        implicit_nominations=True,
        order_of_cuts=((UnitType.UNAP, UnitType.UVZ), (UnitType.UVN, UnitType.UAS)),
        within_tier="pro-rata",
    ),
    pce=PceRules(cct_on_every_account=False),
    auctions=AuctionRules(
        day_ahead_minutes=(15, 30, 60),
        intraday_minutes=(15,),
        steps=4,
        blocks=50,
        quantity_decimals=3,
        day_ahead_prices=PriceRange(-500, 4000),
        intraday_prices=PriceRange(-9999, 9999),
        conventional_price_eur=400,
        time_limit_seconds=600,
    ),
    continuous=ContinuousRules(minutes=(15, 60)),
)

TIDE_HOURLY = replace(TIDE, auctions=replace(TIDE.auctions, day_ahead_minutes=(60,)))

TIDE_2026 = replace(
    TIDE,
    auctions=replace(
        TIDE.auctions,
        day_ahead_prices=PriceRange(-600, 4000),
        ties="pro-rata",
        decimals_without_note=1,
    ),
)

TIDE_CONSULTATION = replace(
    TIDE,
    pce=PceRules(cct_on_every_account=True),
    nominations=replace(
        TIDE.nominations,
        grouped_sides=(Side.INJECTION, Side.WITHDRAWAL),
        order_of_cuts=((UnitType.UNAP,), (UnitType.UVZ,), (UnitType.UVN, UnitType.UAS)),
        within_tier="priority",
    ),
    auctions=replace(TIDE.auctions, intraday_minutes=(15, 30, 60), quantity_decimals=1),
)

HOURLY_2021 = replace(
    TIDE,
    nominations=replace(
        TIDE.nominations,
        minutes=60,
        group_by="portfolio",
        grouped_sides=(Side.INJECTION, Side.WITHDRAWAL),
        ungrouped_types=(),
        implicit_nominations=False,
        order_of_cuts=(),
        within_tier="latest-first",
    ),
    auctions=replace(TIDE.auctions, day_ahead_minutes=(60,), intraday_minutes=(60,), blocks=0),
    continuous=replace(TIDE.continuous, minutes=(60,)),
)

BUILT_IN = {
    "hourly-2021": HOURLY_2021,
    "tide-hourly": TIDE_HOURLY,
    "tide": TIDE,
    "tide-2026": TIDE_2026,
    "tide-consultation": TIDE_CONSULTATION,
}

# What a new site schedules.
FIRST_DAYS = {
    "hourly-2021": date(2021, 9, 21),
    "tide-hourly": date(2025, 1, 1),
    "tide": date(2025, 10, 1),
    "tide-2026": date(2026, 5, 29),
}


def no_rulebook(day: date) -> Fault:
    message = gettext_noop("No rulebook is in force on %(day)s.")
    return Fault("no_rulebook", message, {"day": day.isoformat()})


def built_in_name_on(day: date) -> str:
    begun = [name for name, first_day in FIRST_DAYS.items() if first_day <= day]
    if not begun:
        raise Refused(no_rulebook(day))
    return max(begun, key=FIRST_DAYS.__getitem__)


def amended(base: str, overrides: Any) -> Rules:
    """A built-in rulebook with some of its parameters changed."""
    if overrides == {}:
        return BUILT_IN[base]
    try:
        return msgspec.convert(_merged(msgspec.to_builtins(BUILT_IN[base]), overrides), Rules)
    except msgspec.ValidationError as error:
        message = gettext_noop("The parameters are not valid: %(error)s.")
        fault = Fault("bad_parameter", message, {"error": str(error)}, column="overrides")
        raise Refused(fault) from error


def overrides_for(base: str, rules: Rules) -> dict[str, Any]:
    """The least with which `amended` gives these rules."""
    plain = replace(rules, gates=())
    is_plain = set(fixed_gates(rules)) == set(fixed_gates(plain))
    wanted = plain if is_plain else rules
    return _changed(msgspec.to_builtins(BUILT_IN[base]), msgspec.to_builtins(wanted))


def as_stored(rules: Rules) -> Any:
    """Every parameter and gate, so that nothing is left to a later release's built-in ones."""
    return STORED_RULES.to_json(replace(rules, gates=fixed_gates(rules)))


def from_stored(stored: Any) -> Rules:
    return STORED_RULES.from_json(stored)


def _changed(before: Any, after: Any) -> Any:
    if not (isinstance(before, Mapping) and isinstance(after, Mapping)):
        return after
    return {
        key: _changed(before.get(key), value)
        for key, value in after.items()
        if value != before.get(key)
    }


def _merged(base: Any, changes: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(changes, Mapping)):
        return changes
    return {**base, **{key: _merged(base.get(key), value) for key, value in changes.items()}}
