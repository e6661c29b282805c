"""Portfolios, and who may offer and nominate on them. GME's 2024 consultation, 3.1.1 and 3.2.1."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from markets.common.vocabulary import (
    BALANCING_ONLY_TYPES,
    BALANCING_TYPES,
    PortfolioKind,
    Side,
    UnitType,
)


class UnitData(NamedTuple):
    """What a registration says, whatever its days."""

    zone: str
    brp: str
    bsp: str | None
    type: str
    side: str
    technology: str
    min_kw: int
    max_kw: int
    named_portfolio: str
    portfolio_kind: str = PortfolioKind.PHYSICAL.value
    is_balance_unit: bool = False


class UnitOnDay(NamedTuple):
    code: str
    zone: str
    brp: str
    bsp: str | None
    type: str
    side: str
    technology: str
    min_kw: int
    max_kw: int
    # Empty for a unit that offers on MSD alone.
    portfolio: str
    # Who offers on the portfolio: the BRP, or its delegate.
    holder: str
    nominator: str
    portfolio_kind: str = PortfolioKind.PHYSICAL.value
    is_balance_unit: bool = False

    @property
    def is_commercial(self) -> bool:
        return self.portfolio_kind == PortfolioKind.COMMERCIAL

    @property
    def has_separate_bsp(self) -> bool:
        return self.bsp not in (None, self.brp)

    def concerns(self, operator: str) -> bool:
        return operator in (self.brp, self.bsp, self.holder)

    def has_margins_from(self, operator: str) -> bool:
        """Beside Terna, the holder of a consumption unit sends its margins."""
        consumes = self.side == Side.WITHDRAWAL and self.type != UnitType.UVE
        return consumes and operator == self.holder


class Titles(NamedTuple):
    """All that decides a day's portfolios and their holders, beside the units' own data."""

    uses_named_portfolios: bool
    aggregated_types: Collection[str]
    # From a BRP and one of its portfolios to the delegate.
    delegates: Mapping[tuple[str, str], str]

    def portfolio_of(self, code: str, unit: UnitData) -> str:
        if unit.type in BALANCING_ONLY_TYPES:
            return ""
        if self.uses_named_portfolios and unit.named_portfolio:
            return unit.named_portfolio
        if unit.type in self.aggregated_types:
            shared = ":".join((unit.brp, unit.zone, unit.type, unit.side, unit.technology))
            # Only physical portfolios are aggregated.
            return shared if unit.portfolio_kind == PortfolioKind.PHYSICAL else code
        return code

    def place(self, code: str, unit: UnitData) -> UnitOnDay:
        portfolio = self.portfolio_of(code, unit)
        holder = self.delegates.get((unit.brp, portfolio), unit.brp)
        nominator = (unit.bsp or unit.brp) if unit.type in BALANCING_TYPES else holder
        *facts, _named, kind, is_balance_unit = unit
        return UnitOnDay._make((code, *facts, portfolio, holder, nominator, kind, is_balance_unit))
