"""Writes a day's series in any shape, time and measure, without the reader's help."""

import csv
import io
import random
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from tests.markets.common.tables.samples import workbook

ROME = ZoneInfo("Europe/Rome")
SPRING, ORDINARY, AUTUMN = date(2026, 3, 29), date(2026, 10, 27), date(2026, 10, 25)
QUARTERS = {SPRING: 92, ORDINARY: 96, AUTUMN: 100}
SHAPES = ("long", "wide", "turned")
TIMES = ("period", "hour", "hour and quarter", "instant", "utc", "clock", "range", "end")
MEASURES = ("MW", "kW", "MWh", "kWh")


@dataclass
class Written:
    """`kw` is by unit and quarter-hour."""

    content: bytes
    kw: dict[tuple[str, int], int]
    names_its_day: bool


def write_day(chance: random.Random, day: date, shape: str, told: str, measure: str) -> Written:
    is_hourly = told == "hour" or (told not in TIMES[:3] and chance.random() < 0.3)
    width = 4 if is_hourly else 1
    firsts = range(1, QUARTERS[day] + 1, width)
    units = chance.sample(["UP_A", "UP_B", "007", "UNIT1", "Città"], chance.randint(1, 3))
    kw = {
        (unit, first): chance.choice([0, 1, -1]) * chance.randint(1, 10 ** chance.randint(1, 6))
        for unit in units
        for first in firsts
    }
    is_workbook, mark = chance.random() < 0.2, chance.choice(".,")

    def value(unit: str, first: int) -> object:
        number = Decimal(kw[unit, first]) / (1000 if measure[0] == "M" else 1)
        number = number * width / 4 if measure.endswith("h") else number
        if is_workbook:
            return float(number)
        # Five decimals leave no doubt about the mark.
        digits = f"{abs(number):.5f}".replace(".", mark)
        return chance.choice(["-%s", "(%s)", "%s-"]) % digits if number < 0 else digits

    names, times = _times(chance, day, told, firsts, width, is_wide=shape == "wide")
    names_its_day = told in ("instant", "utc") or chance.random() < 0.7
    has_day = names_its_day and told not in ("instant", "utc")
    day_name, day_cell = (["Data"], [f"{day:%d/%m/%Y}"]) if has_day else ([], [])
    if shape == "long":
        lead, valued = [*day_name, "Unità", *names], [chance.choice(["Nomina", "Quantità", ""])]
        places = [(unit, first) for unit in units for first in firsts]
        if chance.random() < 0.5:
            places.sort(key=lambda place: place[1])
        body = [[*day_cell, unit, *times[first], value(unit, first)] for unit, first in places]
    elif shape == "wide":
        lead, valued = [*day_name, "Unità"], [times[first][0] for first in firsts]
        body = [[*day_cell, unit, *(value(unit, first) for first in firsts)] for unit in units]
    else:
        lead, valued = [*day_name, *names], units
        body = [[*day_cell, *times[n], *(value(unit, n) for unit in units)] for n in firsts]

    if "" in valued or chance.random() < 0.5:
        rows = [[*lead, *(f"{name} ({measure})" if name else measure for name in valued)], *body]
    else:
        rows = [[*lead, *valued], [*[""] * len(lead), *[measure] * len(valued)], *body]
    if chance.random() < 0.3:
        rows.append(["Totale", *[""] * (len(lead) - 1), *[1] * len(valued)])
    if shape != "long" and chance.random() < 0.3:
        rows = [[*rows[0], "Totale"], *([*row, "" if row[0] == "" else 1] for row in rows[1:])]
    if chance.random() < 0.3:
        rows = [["Programma del giorno"], [], *rows]
    by_quarter = {(unit, n + step): each for (unit, n), each in kw.items() for step in range(width)}
    return Written(workbook(rows) if is_workbook else _csv(chance, rows), by_quarter, names_its_day)


def _times(chance, day, told, firsts, width, is_wide):
    """The headers of the columns that tell the time, and their cells by the first quarter."""
    midnight = datetime.combine(day, time.min, ROME).astimezone(UTC)

    def at(quarter):
        return (midnight + timedelta(minutes=15 * (quarter - 1))).astimezone(ROME)

    def span(n):
        return [f"{at(n):%H:%M}-{at(n + width):%H:%M}"]

    forms = {
        "period": (["Periodo"], lambda n: [n]),
        "hour": (["Ora"], lambda n: [f"H{n // 4 + 1}" if is_wide else n // 4 + 1]),
        "hour and quarter": (
            ["Ora", "Quarto"],
            lambda n: (
                [f"H{(n + 3) // 4}Q{(n - 1) % 4 + 1}"] if is_wide else [(n + 3) // 4, n % 4 or 4]
            ),
        ),
        "instant": (
            [chance.choice(["start", "timestamp", "Data e ora", "Data Riferimento", "Data"])],
            lambda n: [f"{at(n):%d/%m/%Y %H:%M}"],
        ),
        "utc": (["start"], lambda n: [at(n).astimezone(UTC).isoformat()]),
        "clock": ([chance.choice(["Ora", "Orario", "time"])], lambda n: [f"{at(n):%H:%M}"]),
        "range": ([chance.choice(["Ora", "Periodo", "Intervallo"])], span),
        "end": (["Ora fine"], span if is_wide else lambda n: [f"{at(n + width):%H:%M}"]),
    }
    names, cells = forms[told]
    return names, {first: cells(first) for first in firsts}


def _csv(chance: random.Random, rows: list[list[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=chance.choice(";,\t")).writerows(rows)
    return text.getvalue().encode()
