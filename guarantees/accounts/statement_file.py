"""Reads the JSON statement that `congrua guarantee_capacity` takes. It needs no Django."""

import json
from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

import msgspec

from guarantees.accounts.rules.profiles import hours_in
from guarantees.accounts.rules.statement import Statement
from markets.common.calendar import EARLIEST_DAY, LATEST_DAY
from markets.common.faults import Fault, Refused
from markets.common.quantities import MAX_KW, MW_DECIMALS, PRICE_DECIMALS, to_mw
from markets.timetable.rules.rulebooks import BUILT_IN

MAX_EUR, MAX_PRICE, MAX_MW = 10**12, 10**6, int(to_mw(MAX_KW))
MONEY_DECIMALS = 12
# Read in any letter case, and with any padding.
KEYWORDS = ("rules", "kind", "account", "side")


def read_statement(content: bytes, today: date | None) -> Statement:
    try:
        data = json.loads(content, parse_float=Decimal, object_pairs_hook=_as_object)
        statement = msgspec.convert(data, Statement, strict=False)
    except msgspec.ValidationError as error:
        raise Refused(_fault("The statement is not valid", str(error))) from error
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise Refused(_fault("The statement is not readable JSON", str(error))) from error
    if faults := list(_bad_values(statement)) or list(_missing(statement, today)):
        raise Refused(faults)
    return statement


def _as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for name, count in Counter(name for name, _ in pairs).items():
        if count > 1:
            raise Refused(_fault(f"“{name}”", "it is given twice in one object"))
    return {
        name: value.strip().lower() if name in KEYWORDS and isinstance(value, str) else value
        for name, value in pairs
    }


def _bad_values(statement: Statement) -> Iterator[Fault]:
    if statement.rules not in BUILT_IN:
        yield _fault("rules", f"it must be one of {', '.join(BUILT_IN)}")
    for rate in statement.rates if not isinstance(statement.vat, Decimal) else [statement.vat]:
        yield from _number("vat", rate, 0, 1, MONEY_DECIMALS)
    yield from _number("pce_share", statement.pce_share, 0, 1, MONEY_DECIMALS)
    for index, guarantee in enumerate(statement.guarantees):
        place = f"guarantees[{index}]"
        yield from _number(f"{place}.amount_eur", guarantee.amount_eur, 0, MAX_EUR, MONEY_DECIMALS)
        if guarantee.last_day and guarantee.kind == "deposit":
            yield _fault(f"{place}.last_day", "a deposit doesn't expire")
    for day, estimate in statement.estimated_cct.items():
        yield from _number(f"estimated_cct.{day}", estimate, 0, MAX_PRICE, PRICE_DECIMALS)
    for index, position in enumerate(statement.positions):
        place = f"positions[{index}]"
        yield from _number(f"{place}.net_mw", position.net_mw, -MAX_MW, MAX_MW, MW_DECIMALS)
        yield from list(_day(place, position.day)) or _number(
            f"{place}.hours", position.hours, 0, hours_in(position.day), 2
        )
    for index, offer in enumerate(statement.accepted):
        place = f"accepted[{index}]"
        yield from _day(place, offer.day)
        yield from _number(f"{place}.quantity_mw", offer.quantity_mw, 0, MAX_MW, MW_DECIMALS)
        for name, price in (("zonal_price", offer.zonal_price), ("pun", offer.pun)):
            yield from _number(f"{place}.{name}", price, -MAX_PRICE, MAX_PRICE, PRICE_DECIMALS)
    for index, each in enumerate(statement.adjustments):
        place = f"adjustments[{index}]"
        yield from _day(place, each.day)
        yield from _number(
            f"{place}.amount_eur", each.amount_eur, -MAX_EUR, MAX_EUR, MONEY_DECIMALS
        )


def _missing(statement: Statement, today: date | None) -> Iterator[Fault]:
    for index, position in enumerate(statement.positions):
        is_estimated = position.day in statement.estimated_cct
        if not is_estimated and position.bears_estimate(statement.every_account):
            yield _fault(f"positions[{index}]", f"estimated_cct has no value for {position.day}")
    for index, guarantee in enumerate(statement.guarantees):
        if guarantee.last_day and not today:
            yield _fault(f"guarantees[{index}].last_day", "give --on, to tell whether it is valid")


def _number(place: str, value: Decimal, low: int, high: int, decimals: int) -> Iterator[Fault]:
    if not (value.is_finite() and low <= value <= high):
        yield _fault(place, f"{value} is not between {low} and {high}")
    elif value != round(value, decimals):
        yield _fault(place, f"{value} has more than {decimals} decimals")


def _day(place: str, day: date) -> Iterator[Fault]:
    if not EARLIEST_DAY <= day <= LATEST_DAY:
        yield _fault(f"{place}.day", f"{day} is not between {EARLIEST_DAY} and {LATEST_DAY}")


def _fault(place: str, cause: str) -> Fault:
    return Fault("bad_statement", "%(place)s: %(cause)s.", {"place": place, "cause": cause})
