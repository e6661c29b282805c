"""The import of the positions that a desk has on the real market."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date

import numpy as np
import polars as pl
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from markets.common import revisions
from markets.common.actors import Actor
from markets.common.calendar import QUARTER_MINUTES, period_count
from markets.common.faults import gettext_noop
from markets.common.intake.kinds import (
    DocumentKind,
    Export,
    Receipt,
    Replaces,
    Senders,
    Sending,
)
from markets.common.intake.taking import take
from markets.common.models import PORTFOLIO_CODE_LENGTH, Submission
from markets.common.quantities import EMPTY, PRICE_DECIMALS, to_decimal, to_mw
from markets.common.series import Cells, by_day, refuse_repeats, stack
from markets.common.tables import (
    Document,
    Findings,
    Layout,
    Series,
    Table,
    check_periods,
    code,
    day,
    integer,
    megawatts,
    number,
)
from markets.positions.models import CONTINUOUS_SESSION, DAY_AHEAD_SESSION, Session, Trade
from markets.positions.services.billing import post_imported
from markets.positions.services.ledger import open_session, reverse_trades
from markets.registry.queries.fleet import all_units
from markets.timetable.queries import MarketDay, market_day, nomination_minutes
from markets.timetable.rules.gates import GateKind

MAX_PRICE_MICRO_EUR = 100_000 * 10**PRICE_DECIMALS
# The rows of one day, session and length of period, with the holder of each portfolio.
_Batch = tuple[date, str, int, pl.DataFrame, dict[str, str]]

POSITIONS = Layout(
    (
        day("day", required=False),
        code("session", upper=True, required=False),
        code("portfolio", max_length=PORTFOLIO_CODE_LENGTH, required=False),
        code("unit", required=False),
        integer("minutes", 15, 60, required=False),
        integer("period", 1, 100),
        megawatts("position_mw"),
        number(
            "price",
            PRICE_DECIMALS,
            -MAX_PRICE_MICRO_EUR,
            MAX_PRICE_MICRO_EUR,
            into="price_micro_eur",
            required=False,
        ),
    ),
    key=("day", "session", "portfolio", "unit", "minutes", "period"),
    wide="position_mw",
    series=Series(nomination_minutes, of="portfolio"),
    written=("zone", "brp", "holder"),
)


def import_positions(
    actor: Actor,
    document: Document,
    day: date | None = None,
    session: str = "MGP",
    read: Callable[[], Table] | None = None,
) -> Submission:
    """A row names a portfolio, or a unit for its share of one. A sale is negative.

    A second import corrects the first for the periods that it names, by a reversal.
    `read` takes the rows of `POSITIONS` out of a document that has another format.
    """
    return take(POSITION_TABLE, actor, document, day, session=session, read=read)


def _unwrap(sending: Sending, document: Document) -> Document | Table:
    read = sending.options.get("read")
    return read() if read else document


def _batches(sending: Sending, table: Table) -> list[_Batch]:
    chosen, session = sending.day, sending.options.get("session", DAY_AHEAD_SESSION).upper()
    actor, findings = sending.actor, table.findings()
    batches = []
    for flow_day, rows in by_day(table.frame, chosen, findings):
        timetable = market_day(flow_day)
        units = [u for u in all_units(flow_day) if actor.is_staff or u.holder == actor.operator]
        rows = rows.with_columns(
            pl.col("session").fill_null(session),
            pl.col("minutes").fill_null(timetable.rules.nominations.minutes),
        )
        _check_products(timetable, rows, table, findings)
        rows = _by_portfolio(rows, {unit.code: unit.portfolio for unit in units}, findings)
        holders = {unit.portfolio: unit.holder for unit in units}
        for (name, minutes), part in sorted(
            rows.group_by("session", "minutes"), key=lambda g: g[0]
        ):
            batches.append((flow_day, name, minutes, part, holders))
    findings.raise_if_any()
    return batches


def _store(sending: Sending, table: Table) -> Receipt:
    receipt = Receipt(stored=table.frame.height, unchanged=0)
    for flow_day, name, minutes, part, holders in _batches(sending, table):
        session = open_session(flow_day, name, imported=True)
        _book(session, minutes, part, holders, sending.submission, receipt)
    booked = Trade.objects.filter(submission=sending.submission)
    sessions = Session.objects.filter(pk__in=booked.values("session"))
    post_imported(sessions, set(booked.values_list("holder", flat=True)), sending.at)
    return receipt


def _check_products(
    timetable: MarketDay, rows: pl.DataFrame, table: Table, findings: Findings
) -> None:
    auctions = timetable.of_kind(GateKind.DAY_AHEAD, GateKind.INTRADAY)
    first_quarters = {gate.name: gate.quarters[0] for gate in auctions} | {CONTINUOUS_SESSION: 1}
    findings.add_unknown(rows, "session", first_quarters)
    lengths = [m for m in (15, 30, 60) if m >= timetable.rules.nominations.minutes]
    findings.add_rows(
        rows.filter(~pl.col("minutes").is_in(lengths)),
        "bad_length",
        gettext_noop("That day's periods last %(lengths)s minutes."),
        "minutes",
        lengths=", ".join(map(str, lengths)),
    )
    for minutes in lengths:
        check_periods(
            rows.filter(minutes=minutes),
            findings,
            day=timetable.day,
            minutes=minutes,
            series_key=["session", "portfolio", "unit"],
            wide_periods=table.wide_periods if rows["minutes"].n_unique() == 1 else None,
            wide_from=table.wide_from,
        )
    first_quarter = (pl.col("period") - 1) * pl.col("minutes") // QUARTER_MINUTES + 1
    covered_from = pl.col("session").replace_strict(first_quarters, default=1)
    findings.add_rows(
        rows.filter(first_quarter < covered_from, pl.col("position_kw") != 0),
        "not_covered",
        gettext_noop("%(session)s doesn't cover period %(period)s."),
        "period",
    )


def _by_portfolio(
    rows: pl.DataFrame, portfolio_of: Mapping[str, str], findings: Findings
) -> pl.DataFrame:
    findings.add_rows(
        rows.filter(pl.col("portfolio").is_null(), pl.col("unit").is_null()),
        "missing_value",
        gettext_noop("The row names neither a portfolio nor a unit."),
        "portfolio",
    )
    findings.add_unknown(rows, "unit", portfolio_of)
    findings.add_unknown(rows, "portfolio", set(portfolio_of.values()))
    rows = rows.with_columns(
        own=pl.col("unit").replace_strict(portfolio_of, default=None, return_dtype=pl.String)
    )
    findings.add_rows(
        rows.filter(pl.col("portfolio") != pl.col("own")),
        "other_portfolio",
        gettext_noop("%(unit)s is in portfolio %(own)s."),
        "portfolio",
    )
    rows = rows.with_columns(portfolio=pl.coalesce("portfolio", "own"))
    cell = ["session", "minutes", "portfolio", "period"]
    refuse_repeats(rows, [*cell, "unit"], findings)
    findings.add_rows(
        rows.filter(pl.col("price_micro_eur").n_unique().over(cell) > 1),
        "two_prices",
        gettext_noop("The units of portfolio %(portfolio)s give different prices for one period."),
        "price",
    )
    return rows.group_by(cell).agg(pl.col("position_kw").sum(), pl.col("price_micro_eur").first())


def _book(
    session: Session,
    minutes: int,
    rows: pl.DataFrame,
    holders: Mapping[str, str],
    submission: Submission,
    receipt: Receipt,
) -> None:
    cells = Cells.of(rows, "portfolio")
    periods = period_count(session.day, minutes)
    standing = session.trades.filter(minutes=minutes, reverses=None, reversal=None)
    earlier = {trade.portfolio: trade for trade in standing}
    old_kw = stack(cells.codes, ((p, t.quantity_kw) for p, t in earlier.items()), periods)
    old_kw[old_kw == EMPTY] = 0
    priced = ((p, t.price_micro_eur) for p, t in earlier.items() if t.price_micro_eur is not None)
    old_price = stack(cells.codes, priced, periods)

    quantity_kw, price = old_kw.copy(), old_price.copy()
    quantity_kw[cells.at] = cells.values("position_kw")
    price[cells.at] = cells.values("price_micro_eur")
    price[quantity_kw == 0] = EMPTY
    differs = (quantity_kw != old_kw) | (price != old_price)
    changed = np.flatnonzero(differs.any(axis=1))
    receipt.unchanged = (receipt.unchanged or 0) + int((~differs[cells.at]).sum())
    receipt.revoked += int((differs & (quantity_kw == 0)).sum())

    at = submission.received_at
    corrected = (cells.codes[row] for row in changed)
    reverse_trades((earlier[code] for code in corrected if code in earlier), at, submission)
    Trade.objects.bulk_create(
        Trade(
            session=session,
            portfolio=cells.codes[row],
            holder_id=holders[cells.codes[row]],
            origin=Trade.Origin.IMPORTED,
            minutes=minutes,
            quantity_kw=quantity_kw[row],
            price_micro_eur=price[row] if (price[row] != EMPTY).any() else None,
            effective_at=at,
            submission=submission,
        )
        for row in changed
        if quantity_kw[row].any()
    )
    revisions.revise(revisions.results_on(session.day))


def prices_of(trade: Trade) -> list[int]:
    prices = trade.price_micro_eur
    return [EMPTY] * len(trade.quantity_kw) if prices is None else prices.tolist()


def _lines(trades: QuerySet[Trade]) -> Iterator[Sequence[object]]:
    """The trades that stand: a reversal and what it reverses cancel out."""
    for trade in trades.filter(reverses=None, reversal=None).select_related("session"):
        product = (trade.session.day, trade.session.name, trade.portfolio, trade.minutes)
        cells = zip(trade.quantity_kw.tolist(), prices_of(trade), strict=True)
        for period, (quantity_kw, price) in enumerate(cells, trade.first_period):
            euros = None if price == EMPTY else to_decimal(price, PRICE_DECIMALS)
            yield *product, period, to_mw(quantity_kw), euros


POSITION_TABLE = DocumentKind(
    name="positions",
    label=_("Positions"),
    hint=_(
        "A row names a portfolio, or a unit for its share of one. A sale is negative. "
        "A second import corrects the first for the periods that it names, by a reversal."
    ),
    description=(
        "Imports the positions that desks have on the real market. For staff and, in a sandbox, "
        "for a manager on the portfolios that its operator holds. "
        "A second import corrects the first for the periods that it names, by a reversal."
    ),
    layout=POSITIONS,
    unwrap=_unwrap,
    subject="portfolio",
    senders=Senders.STAFF_OR_SANDBOX,
    locks=lambda sending, table: ["positions"],
    check=_batches,
    store=_store,
    replaces=Replaces(("day", "portfolio")),
    export=Export(
        ("day", "session", "portfolio", "minutes", "period", "position_mw", "price"), _lines
    ),
)
