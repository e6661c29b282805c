"""Reads what GME awarded to each offer, from `BidNotification` files or the public offers table."""

import re
from collections.abc import Iterator
from functools import partial

import polars as pl

from markets.common.calendar import QUARTER_MINUTES
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.pipe.envelope import DOCUMENT, Envelope, item_of
from markets.common.pipe.values import megawatts_of, number, typed
from markets.common.quantities import MAX_KW, MW_DECIMALS, PRICE_DECIMALS
from markets.common.tables import (
    Column,
    Findings,
    Layout,
    Records,
    Table,
    Upload,
    code,
    day,
    integer,
    keyword,
    read_table,
)
from markets.common.tables import number as scaled
from markets.common.tables.containers import unpack_all
from markets.common.tables.notation import Notation
from markets.common.tables.numeric import Integer
from markets.common.tables.words import Keyword
from markets.common.xml import Node, is_xml, read_xml, refusal_at
from markets.positions.gme.formats.datasets import AUCTIONS, GRANULARITIES, PRICES, SESSIONS
from markets.positions.gme.formats.files import (
    data_set,
    faults_placed,
    in_part,
    on_line,
    records_of,
)
from markets.positions.gme.formats.layout import figure
from markets.positions.gme.formats.rounding import Rounder, with_spare_digits

ACCEPTED, SALE = "ACC", "OFF"
NOTIFICATION = "BidNotification"
_BALANCING_SESSION = re.compile(r"(MSD|MB)[ _-]?[0-9]{1,2}", re.IGNORECASE)


class _Market(Keyword):
    """GME names MSD and MB by their sub-phase or session, as `MSD1` and `MB2`."""

    def read(self, cell: str, notation: Notation) -> str:
        session = _BALANCING_SESSION.fullmatch(cell)
        return super().read(session[1] if session else cell, notation)


PUBLIC_OFFERS = Layout(
    (
        day("BID_OFFER_DATE_DT"),
        Column("MARKET_CD", "MARKET_CD", _Market(SESSIONS, {})),
        code("UNIT_REFERENCE_NO", max_length=100),
        keyword("PURPOSE_CD", ("BID", SALE)),
        keyword("STATUS_CD", (ACCEPTED, "REJ", "PREJ", "INC", "REP", "REV", "SUB")),
        # The hour, until October 2025.
        integer("INTERVAL_NO", 1, 25, required=False),
        integer("PERIOD", 1, 100, required=False),
        keyword("GRANULARITY", GRANULARITIES, required=False),
        scaled("AWARDED_QUANTITY_NO", MW_DECIMALS, 0, MAX_KW, blank=True),
        figure("AWARDED_PRICE_NO", PRICES.measures[0]),
        code("TRANSACTION_REFERENCE_NO", required=False),
    )
)
# An hourly offer's price may be a mean of quarter-hours.
_AS_PUBLISHED = with_spare_digits(PUBLIC_OFFERS)
SCHEMA = pl.Schema(
    {
        "day": pl.Date(),
        "session": pl.String(),
        "code": pl.String(),
        "minutes": pl.Int64(),
        "period": pl.Int64(),
        # A sale is negative, and an offer that got nothing is 0.
        "position_kw": pl.Int64(),
        "price_micro_eur": pl.Int64(),
        "reference": pl.String(),
        # The public table has every operator's offers.
        "is_public": pl.Boolean(),
        "row": pl.Int64(),
    }
)
_STATUS, _PURPOSE = Keyword(("Accept", "Reject"), {}), Keyword(("Buy", "Sell"), {})
_QUARTER = Integer(0, 1, 4)


def read_awards(upload: Upload) -> Table:
    """A row per offer and period, under `SCHEMA`. MSD's and MB's make no position."""
    files, frames = unpack_all(upload), []
    for file in files:
        with faults_placed(partial(in_part, file.name if len(files) > 1 else "")):
            is_pipe = is_xml(file.content) and read_xml(file.content)[0].name == DOCUMENT
            frames.append(_notified(file) if is_pipe else _public(file))
    frame = pl.concat(frames)
    rounder, of_auctions = Rounder(), frame.filter(pl.col("session").is_in(AUCTIONS))
    of_auctions = rounder.round(of_auctions, {"price_micro_eur": PRICE_DECIMALS})
    _refuse_repeats(of_auctions)
    notes = rounder.notes()
    if count := frame.height - of_auctions.height:
        message = gettext_noop("Offers on MSD and MB make no position. Left out: %(count)s.")
        notes.append(Fault("not_an_auction", message, {"count": count}))
    return Table(of_auctions, notes)


def _public(file: Upload) -> pl.DataFrame:
    document = records_of(_needed(file.content)) if is_xml(file.content) else file
    with faults_placed(partial(on_line, document)):
        rows = read_table(document, _AS_PUBLISHED).frame
        rows = rows.with_columns(
            period=pl.coalesce("PERIOD", "INTERVAL_NO"),
            minutes=pl.coalesce(
                pl.col("GRANULARITY").replace_strict(GRANULARITIES, default=None),
                pl.when(pl.col("PERIOD").is_null()).then(60),
            ),
            kw=pl.when(STATUS_CD=ACCEPTED).then("AWARDED_QUANTITY_NO").otherwise(0),
        )
        findings, message = Findings(), gettext_noop("A value is needed here.")
        needed = {"period": "PERIOD", "minutes": "GRANULARITY", "kw": "AWARDED_QUANTITY_NO"}
        judged = rows.filter(pl.col("MARKET_CD").is_in(AUCTIONS))
        for name, column in needed.items():
            findings.add_rows(judged.filter(pl.col(name).is_null()), "empty_cell", message, column)
        findings.raise_if_any()
    awards = rows.select(
        "minutes",
        "period",
        day="BID_OFFER_DATE_DT",
        session="MARKET_CD",
        code="UNIT_REFERENCE_NO",
        position_kw=pl.when(PURPOSE_CD=SALE).then(-pl.col("kw")).otherwise("kw"),
        price_micro_eur="AWARDED_PRICE_NO",
        reference="TRANSACTION_REFERENCE_NO",
        is_public=True,
        row="row",
    )
    if isinstance(document, Records):
        awards = awards.with_columns(row=pl.Series(document.lines).gather(awards["row"] - 1))
    return awards.select(SCHEMA.names()).cast(SCHEMA)


def _needed(content: bytes) -> Iterator[tuple[int, dict[str, str]]]:
    """A day has hundreds of thousands of offers, so the other elements are dropped at once."""
    names = [column.name for column in PUBLIC_OFFERS.columns]
    for line, record in data_set(*read_xml(content)):
        yield line, {name: record[name] for name in names if name in record}


def _notified(file: Upload) -> pl.DataFrame:
    findings, rows = Findings(), []
    for transaction in Envelope(file.content).transactions():
        try:
            rows.append(_award(item_of(transaction)))
        except Refused as refusal:
            findings.extend(refusal.faults, refusal.total)
    findings.raise_if_any()
    return pl.DataFrame(rows, SCHEMA, orient="row")


def _award(item: Node) -> tuple[object, ...]:
    if item.name != NOTIFICATION:
        message = gettext_noop("The document is not a %(expected)s.")
        raise refusal_at(item, "unknown_document", message, expected=NOTIFICATION)

    def read(column: str, name: str, value: object = None) -> int:
        return typed(_AS_PUBLISHED[column].kind, item.need(name), value)

    session = read("MARKET_CD", "Market")
    if session not in AUCTIONS:
        # It makes no position, so nothing else in it is judged.
        return tuple(session if name == "session" else None for name in SCHEMA)
    minutes, period = 60, read("INTERVAL_NO", "Hour")
    if quarter := item.attributes.get("Quarter"):
        minutes, period = QUARTER_MINUTES, 4 * (period - 1) + typed(_QUARTER, item, quarter)
    status = typed(_STATUS, item, item.attributes.get("Status", ""))
    sign = -1 if typed(_PURPOSE, item, item.attributes.get("Purpose", "")) == "Sell" else 1
    power_kw, price = 0, None
    if status == "Accept":
        power_mw = megawatts_of(item.need("AwardedQuantity"), minutes)
        power_kw = read("AWARDED_QUANTITY_NO", "AwardedQuantity", power_mw)
        price = read("AWARDED_PRICE_NO", "AwardedPrice", number(item.need("AwardedPrice")))
    flow_day, unit = (
        read("BID_OFFER_DATE_DT", "Date"),
        read("UNIT_REFERENCE_NO", "UnitReferenceNumber"),
    )
    reference = item.text_of("GMEReferenceNumber")
    return (
        flow_day,
        session,
        unit,
        minutes,
        period,
        sign * power_kw,
        price,
        reference,
        False,
        item.line,
    )


def _refuse_repeats(awards: pl.DataFrame) -> None:
    """A file that is twice in a zip would double its positions."""
    named = awards.filter(pl.col("reference").is_not_null(), pl.col("position_kw") != 0)
    same = pl.struct("day", "session", "code", "minutes", "period", "reference")
    findings = Findings()
    message = gettext_noop("The offer %(reference)s is given twice for period %(period)s.")
    findings.add_rows(named.filter(~same.is_first_distinct()), "duplicate", message)
    findings.raise_if_any()
