"""The demo's day-ahead positions."""

from datetime import date

from config.demo.fleet import STAFF, UNITS
from config.demo.profiles import demand, forecast_kw, local_hours
from config.demo.sending import must_pass, table
from markets.common.quantities import mw_text
from markets.common.vocabulary import Side
from markets.positions.services.imports import import_positions


def trade(day: date) -> None:
    """Consumers buy what they need, and a plant sells while the price covers its cost."""
    prices_eur = [35 + 105 * demand(hour) for hour in local_hours(day)]
    rows = (
        {
            "portfolio": unit.code,
            "period": quarter,
            "position_mw": mw_text(power_kw if unit.side == Side.WITHDRAWAL else -power_kw),
            "price": f"{price_eur:.2f}",
        }
        for unit in UNITS
        for quarter, (power_kw, price_eur) in enumerate(
            zip(forecast_kw(unit, day), prices_eur, strict=True), start=1
        )
        if price_eur >= unit.cost_eur
    )
    must_pass(import_positions(STAFF, table(rows), day))
