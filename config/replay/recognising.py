"""Tells from a folder's files what each of them holds. One table may hold several things."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from markets.auctions.rules.validity import OFFERS
from markets.common.faults import Fault, Refused
from markets.common.tables import Layout, Upload, code, integer, number
from markets.common.tables.containers import unpack_all
from markets.common.tables.reader import header_of
from markets.common.xml import is_xml
from markets.positions.gme.formats.awards import NOTIFICATION, PUBLIC_OFFERS
from markets.positions.services.imports import MAX_PRICE_MICRO_EUR, POSITIONS
from markets.registry.services.links import LINK_LIMITS
from markets.registry.services.margins import MARGINS
from markets.registry.services.operators import OPERATORS
from markets.registry.services.units import UNITS
from nominations.services.validity import NOMINATIONS

DATA_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xls", ".xml", ".json", ".gz", ".zip"}
# As `clear_auction` writes them, with the PUN Index as a zone.
ZONAL_PRICES = Layout(
    (
        code("zone", upper=True),
        integer("period", 1, 100),
        number("price", 6, -MAX_PRICE_MICRO_EUR, MAX_PRICE_MICRO_EUR, into="price_micro_eur"),
    ),
    key=("zone", "period"),
)


class Content(StrEnum):
    """In the order in which they are loaded."""

    OPERATORS = "operators"
    UNITS = "units"
    LIMITS = "link limits"
    MARGINS = "margins"
    PRICES = "prices"
    GME_RESULTS = "GME's results"
    POSITIONS = "positions"
    AWARDS = "GME's awards"
    OFFERS = "offers"
    NOMINATIONS = "nominations"


class Part(NamedTuple):
    content: Content
    file: Upload


class Sign(NamedTuple):
    """A table holds this if it has all the columns `shown`, and none of those in `unlike`."""

    layout: Layout
    shown: set[str]
    unlike: frozenset[str] = frozenset()


SIGNS = {
    Content.OPERATORS: Sign(OPERATORS, {"operator"}, frozenset({"unit", "portfolio", "period"})),
    Content.UNITS: Sign(UNITS, {"unit", "brp"}, frozenset({"period"})),
    Content.LIMITS: Sign(LINK_LIMITS, {"from_zone", "to_zone", "limit_mw"}),
    Content.MARGINS: Sign(MARGINS, {"unit", "period", "max_mw"}),
    Content.PRICES: Sign(ZONAL_PRICES, set(ZONAL_PRICES.names), frozenset({"side", "day", "hour"})),
    Content.POSITIONS: Sign(POSITIONS, {"position_mw"}),
    Content.AWARDS: Sign(PUBLIC_OFFERS, {"AWARDED_QUANTITY_NO"}),
    Content.OFFERS: Sign(OFFERS, {"side", "price", "quantity_mw"}),
    Content.NOMINATIONS: Sign(NOMINATIONS, {"nomination_mw"}),
}
VALUES = {
    Content.OFFERS: "quantity_mw",
    Content.POSITIONS: "position_mw",
    Content.NOMINATIONS: "nomination_mw",
}
# What one table may hold together, with the columns of which any shows it.
SERIES = {
    Content.MARGINS: ("max_mw", "up_mw", "interval_max_mw"),
    Content.POSITIONS: ("position_mw",),
    Content.NOMINATIONS: ("nomination_mw",),
}


def data_files(folder: Path) -> tuple[list[Path], list[Path]]:
    """Those to load, and the others, such as a README."""
    files = sorted(path for path in folder.iterdir() if path.name[0] not in ".~")
    data = [path for path in files if path.is_file() and path.suffix.lower() in DATA_SUFFIXES]
    return data, [path for path in files if path not in data]


def parts_of(file: Upload) -> list[Part]:
    """What is none of Congrua's tables is taken for GME's, whose reader then has the last word."""
    contents = _by_name(file) or list(_by_columns(file)) or [_of_gme(file)]
    if set(contents) <= SERIES.keys():
        contents += _series_beside(file, contents)
    return [Part(content, file) for content in contents]


def _by_name(file: Upload) -> list[Content]:
    """A table with a column per period doesn't say what its values are, so its name must."""
    return [content for content in SERIES if file.name.lower().startswith(content)]


def _series_beside(file: Upload, found: list[Content]) -> list[Content]:
    """The other series with a column of their own. A misspelt one is for its reader to refuse."""
    headers = {}
    for content in SERIES:
        with suppress(Refused):
            headers[content] = header_of(file, SIGNS[content].layout)
    taken = {place for each in found if each in headers for place in headers[each].places}
    return [
        content
        for content, header in headers.items()
        if content not in found
        if any(
            name in header.misspelt
            or (name in header.columns and header.columns[name] not in taken)
            for name in SERIES[content]
        )
    ]


def _by_columns(file: Upload) -> Iterator[Content]:
    headers = {}
    for content, sign in SIGNS.items():
        with suppress(Refused):
            header = header_of(file, sign.layout)
            cells = {cell.strip().lower() for cell in header.cells}
            if sign.shown <= set(header.columns) and not sign.unlike & cells:
                headers[content] = header
    # A column with a plain name, such as `mw`, would do for any of these.
    claims = defaultdict(list)
    for content, column in VALUES.items():
        if content in headers:
            claims[headers[content].columns[column]].append(content)
    yield from (content for content in headers if content not in VALUES)
    for place, contents in claims.items():
        if len(contents) > 1 and Content.OFFERS not in contents:
            message = "Are these positions or nominations? Name it position_mw or nomination_mw."
            raise Refused(Fault("ambiguous", message, column=headers[contents[0]].label(place)))
        yield contents[0]


def _of_gme(file: Upload) -> Content:
    first, *_ = unpack_all(file)
    marks = (NOTIFICATION.encode(), b"AWARDED_QUANTITY_NO")
    are_awards = is_xml(first.content) and any(mark in first.content for mark in marks)
    return Content.AWARDS if are_awards else Content.GME_RESULTS
