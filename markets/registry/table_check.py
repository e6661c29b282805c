"""What the registry and `congrua check_nominations` both ask of a table's units."""

import polars as pl

from markets.common.faults import gettext_noop
from markets.common.tables import Findings
from markets.common.vocabulary import BALANCING_TYPES, PortfolioKind, UnitType


def refuse_unfit_roles(units: pl.DataFrame, findings: Findings) -> None:
    """DTF 22 MPE, section 3: a balance unit is a UVZ. What Terna dispatches is physical."""
    is_commercial = (pl.col("portfolio_kind") == PortfolioKind.COMMERCIAL.value).fill_null(False)
    is_fit = (pl.col("type") == UnitType.UVZ.value) & ~is_commercial
    findings.add_rows(
        units.filter(pl.col("is_balance_unit") & ~is_fit),
        "unfit_balance_unit",
        gettext_noop("A balance unit is a UVZ in a physical portfolio."),
        "is_balance_unit",
    )
    findings.add_rows(
        units.filter(is_commercial, pl.col("type").cast(pl.String).is_in(list(BALANCING_TYPES))),
        "not_commercial",
        gettext_noop("A unit that offers on MSD can't be in a commercial portfolio."),
        "portfolio_kind",
    )
