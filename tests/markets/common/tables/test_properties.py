import gzip
import random
from decimal import Decimal

import pytest

from markets.common.faults import Refused
from markets.common.tables import Layout, day, flag, instant, number, text
from tests.markets.common.tables.samples import (
    CLEAN,
    HEADER,
    ITALIAN,
    LAYOUT,
    SHEET,
    Sent,
    read,
    unzipped,
    values,
    workbook,
    zipped,
)
from tests.markets.common.tables.series_forms import AUTUMN, ORDINARY, SPRING
from tests.markets.common.tables.test_series import (
    HOURLY,
    MARGINS,
    PRODUCTS,
    READINGS,
    REFUSALS,
    SERIES,
    lines,
)

OPTIONAL = (
    day("day", required=False),
    instant("at", required=False),
    flag("ok", required=False),
    text("remark", required=False),
)
EVERY_KIND = Layout((*LAYOUT.columns, *OPTIONAL), LAYOUT.key, wide=LAYOUT.wide)
SEEDS = [
    CLEAN,
    ITALIAN,
    "unit;zone;1;2\nA;SUD;1.250;\nB;SUD;1.234,5;3\n",
    HEADER.strip() + ',day,at,ok,remark\nA,SUD,1,2,29/03/2026,2026-03-29T14:30:00Z,si,"a,b"\n',
]
SERIES_SEEDS = [lines(sent).encode() for sent in (*READINGS, *REFUSALS)] + [
    b"Data e ora;A;B (kW)\n25/10/2026 02:00;1;2\n25/10/2026 02:00;3;\n25/10/2026 02:15+01:00;4;5",
    b"unit;Ora;Minimo;Massimo\n;;kW;MWh\nA;3;-5;2\nTotale;;-5;2",
    b"unit;side;minutes;price;02:00-03:00;02:00-03:00\nA;buy;30;9,5;1;2",
]
SERIES_LAYOUTS = (SERIES, HOURLY, PRODUCTS, MARGINS)
SERIES_DAYS = (None, SPRING, ORDINARY, AUTUMN)
SCRAPS = [bytes([byte]) for byte in b"\"',;\t|\n\r .-+e019:()H%\0\xff<>/"] + [
    b"",
    b"sep=",
    b"9" * 30,
]
VALUES = [
    None,
    "",
    "A",
    "SUD",
    "%s",
    "\0",
    "\ud800",
    1,
    10**5000,
    1e300,
    True,
    [],
    {},
    Decimal("sNaN"),
]
KEYS = ["unit", "zone", "period", "nomination_mw", "1", 2, "", "Unit", "at", "row", "\ud800", None]


def mutated(content: bytes, chance: random.Random) -> bytes:
    for _ in range(chance.randint(1, 4)):
        place = chance.randrange(len(content) + 1)
        content = content[:place] + chance.choice(SCRAPS) + content[place + chance.randint(0, 3) :]
    return content


def broken_text(chance: random.Random) -> Sent:
    return mutated(chance.choice(SEEDS).encode(), chance)


def broken_archive(chance: random.Random) -> Sent:
    packed = chance.choice([gzip.compress(CLEAN.encode(), mtime=0), zipped({"a": CLEAN.encode()})])
    return mutated(packed, chance)


def broken_workbook(chance: random.Random) -> Sent:
    parts = unzipped(workbook(SHEET))
    name = chance.choice([name for name in parts if name.startswith("xl/") and "theme" not in name])
    return zipped(parts | {name: mutated(parts[name], chance)})


def broken_records(chance: random.Random) -> Sent:
    sound = chance.choice([{}, {"1": 1}, {"period": 1, "nomination_mw": 1}])
    return [
        {"unit": "A", "zone": "SUD", **sound, chance.choice(KEYS): chance.choice(VALUES)}
        for _ in range(chance.randint(1, 2))
    ]


@pytest.mark.parametrize("broken", [broken_text, broken_archive, broken_workbook, broken_records])
def test_any_input_gives_a_table_or_a_refusal_that_can_be_shown(broken):
    chance = random.Random(1)
    for _ in range(150):
        try:
            outcome = read(broken(chance), EVERY_KIND).frame["unit"].drop_nulls().to_list()
        except Refused as refused:
            outcome = [fault.describe().encode() for fault in refused.faults]
        assert outcome


def test_any_series_gives_rows_or_a_refusal_that_can_be_shown():
    chance = random.Random(1)
    for _ in range(200):
        sent = mutated(chance.choice(SERIES_SEEDS), chance)
        layout, chosen = chance.choice(SERIES_LAYOUTS), chance.choice(SERIES_DAYS)
        try:
            outcome = read(sent, layout, day=chosen).frame["unit"].drop_nulls().to_list()
        except Refused as refused:
            outcome = [fault.describe().encode() for fault in refused.faults]
        assert outcome


@pytest.mark.parametrize("decimals", [1, 3, 6])
@pytest.mark.parametrize(("mark", "group"), [(".", ""), (",", ""), (".", ","), (",", ".")])
def test_numbers_of_any_size_are_read_exactly_in_every_notation(decimals, mark, group):
    chance = random.Random(decimals)
    scaled = [1] + [chance.randint(-(10**size), 10**size) for size in list(range(1, 18)) * 30]
    notation = str.maketrans({".": mark, ",": group})
    cells = [f"{Decimal(each).scaleb(-decimals):,f}".translate(notation) for each in scaled]
    assert values(number("amount", decimals), *cells) == scaled
