"""Staff's import of a desk's own results on the real market, as its positions."""

from datetime import date
from functools import partial

import polars as pl

from markets.common.actors import Actor
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.models import Submission
from markets.common.series import by_day
from markets.common.tables import Findings, Table, Upload
from markets.positions.gme.formats.awards import read_awards
from markets.positions.services.imports import import_positions
from markets.registry.queries.fleet import all_units
from markets.registry.rules.titles import UnitOnDay


def import_awards(actor: Actor, upload: Upload, day: date | None = None) -> Submission:
    """What a file awards a portfolio in a period replaces what was imported for it before."""
    return import_positions(actor, upload, day, read=partial(_positions, upload))


def _positions(upload: Upload) -> Table:
    awards, findings = read_awards(upload), Findings()
    days = [
        _with_portfolios(all_units(day), rows) for day, rows in by_day(awards.frame, None, findings)
    ]
    findings.raise_if_any()
    if awards.frame.is_empty() and awards.notes:
        # Only MSD and MB were notified, which is no fault of the file.
        days = [_with_portfolios([], awards.frame)]
    is_foreign = pl.col("is_public") & pl.col("portfolio").is_null()
    own = pl.concat(days).filter(~is_foreign) if days else None
    if own is None or (own.is_empty() and awards.frame.height):
        message = gettext_noop("The file has no auction's offer for a registered unit.")
        raise Refused(Fault("no_rows", message))
    notes = awards.notes
    if count := awards.frame.height - own.height:
        message = gettext_noop("Offers left out, as their units aren't registered: %(count)s.")
        notes = [*notes, Fault("other_units", message, {"count": count})]
    # A code that is unknown stays a unit's, for the ledger to refuse by name.
    own = own.with_columns(unit=pl.when(pl.col("portfolio").is_null()).then("code"))
    prices = pl.col("price_micro_eur").filter(pl.col("position_kw") != 0)
    cells = own.group_by("day", "session", "portfolio", "unit", "minutes", "period").agg(
        pl.sum("position_kw"), pl.min("row"), pl.when(prices.n_unique() == 1).then(prices.first())
    )
    return Table(cells, notes)


def _with_portfolios(units: list[UnitOnDay], rows: pl.DataFrame) -> pl.DataFrame:
    """GME's code is a unit's or, where a portfolio has several, that portfolio's."""
    portfolio_of = {unit.portfolio: unit.portfolio for unit in units}
    portfolio_of |= {unit.code: unit.portfolio for unit in units}
    known = pl.col("code").replace_strict(portfolio_of, default=None, return_dtype=pl.String)
    return rows.with_columns(portfolio=known)
