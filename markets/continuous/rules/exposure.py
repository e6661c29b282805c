"""What open orders and trades take of the margins and of the booked cover."""

from collections import Counter
from decimal import Decimal

from markets.common.vocabulary import TradeSide
from markets.continuous.rules.orders import Match, Terms

# Values are whole numbers of kW × minutes × millionths of a euro per MWh.
UNITS_IN_A_EURO = 1000 * 60 * 10**6


def to_euros(value: int) -> Decimal:
    return Decimal(value) / UNITS_IN_A_EURO


def proceeds(terms: Terms, power_kw: int, price_micro_eur: int) -> int:
    """What a trade on the order brings in. Negative where it costs money."""
    value = power_kw * terms.minutes * price_micro_eur
    return value if terms.side is TradeSide.SELL else -value


class Exposure:
    def __init__(self) -> None:
        # By portfolio, side and quarter-hour.
        self.open_kw: Counter[tuple[str, TradeSide, int]] = Counter()
        # By portfolio and quarter-hour. A sale is negative.
        self.position_kw: Counter[tuple[str, int]] = Counter()
        # By operator and side: what can cost money, open or traded, and what the trades come to.
        self.cost: Counter[tuple[str, TradeSide]] = Counter()
        self.proceeds: Counter[tuple[str, TradeSide]] = Counter()

    def add_open(self, terms: Terms, power_kw: int, price_micro_eur: int, sign: int = 1) -> None:
        for quarter in terms.product.quarters:
            self.open_kw[terms.portfolio, terms.side, quarter] += sign * power_kw
        cost = max(0, -proceeds(terms, power_kw, price_micro_eur))
        self.cost[terms.operator, terms.side] += sign * cost

    def add_match(self, match: Match) -> None:
        for terms, sign in ((match.buy, 1), (match.sell, -1)):
            for quarter in terms.product.quarters:
                self.position_kw[terms.portfolio, quarter] += sign * match.quantity_kw
            value = proceeds(terms, match.quantity_kw, match.price_micro_eur)
            self.proceeds[terms.operator, terms.side] += value
            self.cost[terms.operator, terms.side] += max(0, -value)

    def taken_kw(self, portfolio: str, side: TradeSide, quarter: int) -> int:
        """Of the margin on that side. Trades on the other side give some back."""
        sign = 1 if side is TradeSide.BUY else -1
        return self.open_kw[portfolio, side, quarter] + sign * self.position_kw[portfolio, quarter]

    def cover_eur(self, operator: str, purchase_vat: Decimal, sale_vat: Decimal) -> Decimal:
        """Purchases at a positive price and sales at a negative one, VAT included."""
        purchases_eur = to_euros(self.cost[operator, TradeSide.BUY])
        sales_eur = to_euros(self.cost[operator, TradeSide.SELL])
        return purchases_eur * (1 + purchase_vat) + sales_eur * (1 + sale_vat)
