"""Takes, replaces and revokes offers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import partial

import polars as pl
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from markets.auctions.models import OfferSheet
from markets.auctions.queries.sessions import Auction, auctions_on, is_imported, next_day_ahead
from markets.auctions.rules import validity
from markets.auctions.rules.offers import Packed, Source, has_blocks, microseconds, unpack
from markets.auctions.rules.replacing import CELL, REPLACE, REVOKE, REVOKES, merged
from markets.auctions.rules.sieve import Sieve
from markets.auctions.services.notes import OfferNotes
from markets.auctions.services.sheets import OFFER_OR_BLOCK, SHEET_HEADER, sheet_lines, store_sheets
from markets.common.actors import Actor
from markets.common.calendar import QUARTER_MINUTES, ROME
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.intake.kinds import (
    DocumentKind,
    Export,
    Receipt,
    Replaces,
    Senders,
    Sending,
    days_of_rows,
)
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.prepared import prepared
from markets.common.quantities import MICRO_PER_CENT
from markets.common.series import by_day
from markets.common.tables import (
    Document,
    Findings,
    ItemisedFindings,
    Records,
    Table,
    check_periods,
    split_periods,
)
from markets.positions.models import DAY_AHEAD_SESSION
from markets.registry.queries.fleet import among, if_few, units_concerning
from markets.registry.services.operators import refuse_if_suspended
from markets.registry.services.whole_market import Title, for_whole_market
from markets.timetable.rules.gates import GateKind

_ALL = pl.col("row").is_not_null()
_KIND = pl.col("offer_kind").str.to_lowercase()
_PREDEFINED = pl.col("predefined").fill_null(_KIND.eq_missing(Source.PREDEFINED.value))
_IS_CET = _KIND.eq_missing(Source.CET.value)


def submit_offers(
    actor: Actor,
    document: Document,
    day: date | None = None,
    session: str = DAY_AHEAD_SESSION,
    *,
    each_alone: bool = False,
) -> Submission:
    """`day` and `session` are for rows that name none. `rules.replacing` says what a row replaces.

    One fault refuses the whole table. With `each_alone` it refuses only its own row, or its block,
    and the acknowledgement lists every refused row.
    """
    return take(OFFER_TABLE, actor, document, day, each_alone=each_alone, session=session)


def revoke_offers(
    actor: Actor,
    day: date | None,
    session: str,
    portfolios: list[str],
    *,
    offer: str | None = None,
    side: str | None = None,
    minutes: int | None = None,
    period: int | None = None,
    seen: datetime | None = None,
) -> Submission:
    """All these portfolios' offers, or those that match. Without a day, the predefined ones."""
    narrowing = {"offer": offer, "side": side, "minutes": minutes, "period": period}
    row = {"action": REVOKE, "quantity_mw": None, "price": None, **narrowing}
    row["predefined"] = "no" if day else "yes"
    rows = [row | {"portfolio": portfolio} for portfolio in portfolios]
    return submit_offers(actor, Records(rows, seen=seen), day, session)


def _check_table(sending: Sending, table: Table) -> None:
    findings = table.findings()
    list(_checked(sending, table, findings))
    findings.raise_if_any()


def _store(sending: Sending, table: Table) -> Receipt:
    findings, receipt = table.findings(), Receipt(unchanged=0)
    notes = OfferNotes(sending.actor.operator)
    for auction, day, sieve in _checked(sending, table, findings):
        _replace(auction, day, sieve, sending.submission, receipt, notes)
    findings.raise_if_any()
    if not receipt.stored:
        message = gettext_noop("The table holds no offer. To withdraw one, revoke it.")
        raise Refused(Fault("no_rows", message))
    if count := table.frame.filter(_IS_CET).height:
        message = gettext_noop("Rows left out as CET offers, which the PCE takes: %(count)s.")
        receipt.notes.append(Fault("cet_offers_left_out", message, {"count": count}))
        receipt.skipped += count
    receipt.notes += notes
    return receipt


def _checked(
    sending: Sending, table: Table, findings: Findings
) -> Iterator[tuple[Auction, date | None, Sieve]]:
    rows = _completed(table, sending)
    for auction, day, sieve in _by_session(rows, sending.day, sending.at, findings):
        _check(table, sending.actor.operator, auction, day, sieve, findings)
        yield auction, day, sieve


def _completed(table: Table, sending: Sending) -> pl.DataFrame:
    source = pl.when(_PREDEFINED).then(pl.lit(Source.PREDEFINED.value))
    rows = table.frame.filter(~_IS_CET).with_columns(
        pl.col("session").fill_null(sending.options.get("session", DAY_AHEAD_SESSION).upper()),
        pl.col("action").cast(pl.String).fill_null(REPLACE),
        pl.col("portfolio", "offer", "side").cast(pl.String),
        pl.col("minutes", "period").cast(pl.Int64),
        operator=pl.lit(sending.actor.operator),
        source=source.otherwise(pl.lit(Source.ORDINARY.value)),
        price_micro_eur=pl.col("price_cents") * MICRO_PER_CENT,
        received_us=pl.lit(microseconds(sending.at), pl.Int64),
    )
    # An empty cell of a wide table offers nothing.
    is_gap = pl.col("quantity_kw").is_null() & ~REVOKES
    return rows.filter(~is_gap) if table.wide_periods else rows


def _by_session(
    rows: pl.DataFrame, chosen: date | None, now: datetime, findings: Findings
) -> Iterator[tuple[Auction, date | None, Sieve]]:
    """The rows of each open session, and then the predefined ones, which have no day."""
    for day, of_day in by_day(rows.filter(~_PREDEFINED), chosen, findings):
        auctions = auctions_on(day)
        # GME's files call MI-A1 by its earlier name, MI1, or else MIA1.
        spellings = {name.replace(part, ""): name for name in auctions for part in ("-A", "-")}
        of_day = of_day.with_columns(pl.col("session").replace(spellings))
        for name in sorted(of_day["session"].unique()):
            sieve = Sieve(of_day.filter(session=name), findings)
            if name in auctions:
                _check_open(sieve, auctions[name], now)
                yield auctions[name], day, sieve
            else:
                message = gettext_noop("That day's auctions are: %(names)s.")
                sieve.refuse(_ALL, "unknown_code", message, "session", names=", ".join(auctions))
    if (predefined := rows.filter(_PREDEFINED)).height:
        sieve = Sieve(predefined, findings)
        message = gettext_noop("Only MGP takes predefined offers.")
        sieve.refuse(pl.col("session") != DAY_AHEAD_SESSION, "not_day_ahead", message, "session")
        yield next_day_ahead(now), None, sieve


def _check_open(sieve: Sieve, auction: Auction, now: datetime) -> None:
    gate = auction.gate
    refuse = partial(sieve.refuse, _ALL, column="session", day=auction.day)
    if now >= gate.at:
        message = gettext_noop("%(session)s for %(day)s closed at %(at)s.")
        refuse("gate_closed", message, at=f"{gate.at.astimezone(ROME):%Y-%m-%d %H:%M}")
    elif gate.opens_at and now < gate.opens_at:
        message = gettext_noop("%(session)s for %(day)s opens at %(at)s.")
        refuse("gate_not_open", message, at=f"{gate.opens_at.astimezone(ROME):%Y-%m-%d %H:%M}")
    elif is_imported(auction.day, auction.name):
        message = gettext_noop("%(session)s of %(day)s can be imported or cleared, but not both.")
        refuse("session_taken", message)


def _check(
    table: Table, operator: str, auction: Auction, day: date | None, sieve: Sieve, found: Findings
) -> None:
    products = auction.products
    if day is None:
        longest_day = range(1, validity.LONGEST_DAY_MINUTES // QUARTER_MINUTES + 1)
        products = replace(products, quarters=longest_day)
    if len(products.lengths) == 1:
        length = pl.when(~REVOKES).then(products.lengths[0])
        sieve.rows = sieve.rows.with_columns(pl.col("minutes").fill_null(length))
    if table.lengths_implied and products.lengths == (QUARTER_MINUTES,):
        sieve.rows = split_periods(sieve.rows, QUARTER_MINUTES)
    units = units_concerning(operator, auction.day)
    validity.check_title(sieve, {u.portfolio for u in units if u.holder == operator}, auction.day)
    validity.check_terms(sieve, products)
    validity.check_codes(sieve)
    # A whole ordinary day's series on a day of 25 hours is a slip, but single items may make one.
    if day and not isinstance(found, ItemisedFindings):
        for (minutes,), rows in sieve.rows.filter(~REVOKES).group_by("minutes"):
            key, wide = ["portfolio", "side"], table.wide_periods
            check_periods(rows, found, day=day, minutes=minutes, series_key=key, wide_periods=wide)


def _replace(
    auction: Auction,
    day: date | None,
    sieve: Sieve,
    submission: Submission,
    receipt: Receipt,
    notes: OfferNotes,
) -> None:
    if sieve.rows.is_empty():
        return
    # Only the number of blocks is counted across portfolios.
    codes = sieve.rows["portfolio"].unique().to_list()
    portfolios = None if has_blocks(sieve.rows) else if_few(codes)
    sheets = _standing_sheets(day, auction.name, submission.operator, portfolios)
    standing = unpack(packed for _pk, is_disabled, *packed in sheets if not is_disabled)
    # A row that is refused replaces nothing, which may leave no room for another.
    while True:
        sound = sieve.rows.height
        offers = merged(standing, sieve.rows)
        validity.check_counts(sieve, offers, auction.products)
        if sieve.rows.height == sound:
            break
    named = set(sieve.rows["portfolio"])
    earlier = (pk for pk, _is_disabled, *packed in sheets if Packed(*packed).portfolio in named)
    OfferSheet.objects.supersede(earlier, submission.received_at)
    changed = offers.join(sieve.rows, on="portfolio", how="semi")
    store_sheets(changed, day, auction.name, submission.received_at, submission)
    receipt.stored += sound
    notes.see(auction, sieve.rows, standing, offers)
    if standing.height:
        terms = [*CELL, "quantity_kw", "price_micro_eur", "min_ratio_ppm"]
        repeats = sieve.rows.filter(~REVOKES).join(standing, terms, "semi", nulls_equal=True)
        receipt.unchanged = (receipt.unchanged or 0) + repeats.height
        receipt.revoked += standing.join(offers, [*CELL, "offer"], "anti").height


@prepared
def _standing_sheets(
    day: date | None, session: str, operator: str, portfolios: Sequence[str] | None
) -> QuerySet:
    sheets = OfferSheet.objects.current().filter(day=day, session=session, operator=operator)
    own = sheets.filter(among("portfolio", portfolios)).exclude(source=Source.CET)
    return own.values_list("pk", "is_disabled", *Packed._fields)


def _sheets(sending: Sending, days: list[date]) -> QuerySet[OfferSheet]:
    own = OfferSheet.objects.filter(operator=sending.actor.operator).exclude(source=Source.CET)
    return own.filter(Q(day__in=days) | Q(day=None))


OFFER_TABLE = DocumentKind(
    name="offers",
    label=_("Auction offers"),
    hint=_(
        "Columns: portfolio, side (buy or sell), minutes, period, quantity_mw and price. The rows "
        "of a period replace its offers, and 0 MW leaves none. A block's rows share a code in "
        "offer, and have a min_ratio. With yes under predefined, an offer stands in on days "
        "without any."
    ),
    description=(
        "Makes, replaces and revokes simple, block and predefined offers. A row with a code in "
        "`offer` replaces the offer of that code. Rows without one replace all the simple offers "
        "of their portfolio, side and period, unless their `action` is `add`."
    ),
    layout=validity.OFFERS,
    subject="portfolio",
    flow_days=partial(days_of_rows, dated=~_PREDEFINED),
    senders=Senders.TRADERS,
    under_suspension=refuse_if_suspended,
    gates=(GateKind.DAY_AHEAD, GateKind.INTRADAY),
    check=_check_table,
    store=_store,
    replaces=Replaces(("day", "session", "portfolio", "side", "minutes", "period"), _sheets),
    item=OFFER_OR_BLOCK,
    export=Export(SHEET_HEADER, sheet_lines),
)

MARKET_OFFER_TABLE = for_whole_market(
    OFFER_TABLE,
    lambda unit: Title(unit.portfolio, unit.holder),
    label=_("Auction offers of the whole market"),
    hint=_("A table of offers with any operator's portfolios. Each counts as sent by its holder."),
    is_filled=~_IS_CET,
)
