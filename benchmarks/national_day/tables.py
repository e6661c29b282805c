"""What Terna and the operators send for the fleet's day. `sender` says whose each row is."""

import numpy as np
import polars as pl

from benchmarks.national_day.fleet import Fleet
from config.demo.trading import LIMITS_MW
from markets.common.vocabulary import GEOGRAPHIC_ZONES

TERNA = "TERNA"
INJECTS, WITHDRAWS = pl.col("side") == "injection", pl.col("side") == "withdrawal"
HAS_A_COST = pl.col("cost_eur") > 0
HOUR = (pl.col("period") + 3) // 4
# The demo's links are an eighth of Italy's.
LINKS_TIMES = 8
CONTRACT_MW = 1


def operators(fleet: Fleet) -> pl.DataFrame:
    return pl.DataFrame({"operator": fleet.operators}).with_columns(is_brp=True, is_bsp=True)


def units(fleet: Fleet) -> pl.DataFrame:
    return fleet.units.select(
        *("unit", "brp", "bsp", "zone", "type", "side", "technology"),
        min_mw=pl.when(WITHDRAWS).then(-pl.col("size_mw")).otherwise(0),
        max_mw=pl.when(INJECTS).then("size_mw").otherwise(0),
        first_day=fleet.day,
    )


def link_limits(fleet: Fleet) -> pl.DataFrame:
    rows = [
        (*way, None, round(limit_mw * LINKS_TIMES * fleet.scale))
        for (one, other), limits_mw in LIMITS_MW.items()
        for way, limit_mw in zip(((one, other), (other, one)), limits_mw, strict=True)
    ]
    return pl.DataFrame(rows, ["from_zone", "to_zone", "period", "limit_mw"], orient="row")


def margins(fleet: Fleet) -> pl.DataFrame:
    return fleet.quarters.filter(INJECTS).select("unit", "period", min_mw=0, max_mw="size_mw")


def outages(fleet: Fleet) -> pl.DataFrame:
    """One plant in twenty loses half its power from noon."""
    struck = _some(fleet, INJECTS & ~pl.col("balances"), one_in=20).filter(pl.col("period") > 48)
    return struck.select("unit", "period", min_mw=0, max_mw=pl.col("size_mw") / 2)


def contracts(fleet: Fleet) -> pl.DataFrame:
    """Each operator that has a large plant sells a baseload to one that has a large load."""
    large = fleet.units.filter(pl.col("size_mw") >= 20 * CONTRACT_MW)
    plants = large.filter(HAS_A_COST).unique("brp", keep="first", maintain_order=True)
    loads = large.filter(WITHDRAWS).unique("brp", keep="first", maintain_order=True).reverse()
    count = min(len(plants), len(loads))
    pairs = plants.head(count).select(seller="brp", plant="unit")
    pairs = pairs.hstack(loads.head(count).select(buyer="brp", load="unit"))
    return pairs.filter(pl.col("seller") != pl.col("buyer"))


def cet_offers(fleet: Fleet) -> pl.DataFrame:
    deals = contracts(fleet)
    sides = [
        deals.select(sender="seller", portfolio="plant", side=pl.lit("sell"), price=0),
        deals.select(sender="buyer", portfolio="load", side=pl.lit("buy"), price=400),
    ]
    hours = fleet.quarters.select(period=HOUR.unique(maintain_order=True))
    return (
        pl.concat(sides).join(hours, how="cross").with_columns(minutes=60, quantity_mw=CONTRACT_MW)
    )


def day_ahead_offers(fleet: Fleet) -> pl.DataFrame:
    """Loads by quarter-hours, the rest by hours; plants in two steps, a few of them as blocks."""
    hours = fleet.quarters.filter(INJECTS, pl.col("period") % 4 == 1).with_columns(period=HOUR)
    plants, step_mw = hours.filter(HAS_A_COST), (pl.col("size_mw") * 0.45).round(1)
    has_block = pl.col("balances") & (pl.col("unit").rank("dense") % 5 == 0)
    in_block = has_block & pl.col("period").is_between(9, 20)
    parts = [
        _offers(fleet.quarters.filter(WITHDRAWS), "buy", 15, pl.col("forecast_mw") * 0.95, 400),
        _offers(hours.filter(~HAS_A_COST), "sell", 60, pl.col("forecast_mw"), 0),
        _offers(plants.filter(~in_block), "sell", 60, step_mw, pl.col("cost_eur") - 10),
        _offers(plants, "sell", 60, step_mw, pl.col("cost_eur") + 10),
        _offers(plants.filter(in_block), "sell", 60, step_mw, pl.col("cost_eur") - 10).with_columns(
            offer="portfolio", min_ratio=1
        ),
    ]
    return pl.concat(parts, how="diagonal_relaxed")


def intraday_offers(fleet: Fleet, first_period: int = 1) -> pl.DataFrame:
    """Some loads buy a little more, and some plants offer what they held back."""
    loads, plants = (
        _some(fleet, kind, one_in=8).filter(pl.col("period") >= first_period)
        for kind in (WITHDRAWS, HAS_A_COST)
    )
    purchases = _offers(loads, "buy", 15, pl.col("size_mw") * 0.015, 300)
    sales = _offers(plants, "sell", 15, pl.col("size_mw") * 0.03, pl.col("cost_eur") + 15)
    return pl.concat([purchases, sales], how="diagonal_relaxed")


def nominations(fleet: Fleet) -> pl.DataFrame:
    """Most units nominate near their forecast. The others, and the plants, follow their sales."""
    nominating = INJECTS & ~HAS_A_COST & (pl.col("unit").rank("dense") % 5 > 0)
    rows = fleet.quarters.filter(nominating)
    error = np.random.default_rng(1).normal(1, 0.05, len(rows))
    return rows.select(
        "unit", "period", sender="nominator", nomination_mw=(pl.col("forecast_mw") * error).round(3)
    )


def technical_data(fleet: Fleet) -> pl.DataFrame:
    size_mw = pl.col("size_mw")
    return fleet.units.filter("balances").select(
        "unit",
        period=None,
        pmin_mw=(size_mw * 0.3).round(),
        pmax_mw=size_mw,
        ramp_up=(size_mw / 50).ceil(),
        ramp_down=(size_mw / 50).ceil(),
        half_band_mw=(size_mw * 0.05).ceil(),
        start_cap=50_000,
    )


def balancing_offers(fleet: Fleet) -> pl.DataFrame:
    steps = pl.DataFrame(
        [
            *(("GR1", "sell", 40), ("GR2", "sell", 55), ("AS", "sell", 40), ("RS", "sell", 70)),
            *(("GR1", "buy", -25), ("GR2", "buy", -35), ("AS", "buy", -45), ("RS", "buy", -50)),
            ("AC", "sell", 15_000),
        ],
        ["scope", "purpose", "markup_eur"],
        orient="row",
    )
    rows = fleet.units.filter("balances").join(steps, how="cross")
    return rows.filter((pl.col("scope") != "AC") | (pl.col("technology") == "thermal")).select(
        *("unit", "scope", "purpose"),
        sender="bsp",
        period=None,
        quantity_mw=pl.when(pl.col("scope").str.starts_with("GR")).then(pl.col("size_mw") // 4),
        price=(pl.col("cost_eur") + pl.col("markup_eur")).round(2),
    )


def needs(fleet: Fleet, market: str, first_hour: int = 1) -> pl.DataFrame:
    """A few percent of each zone's plants, up by day and down by night. MB needs energy alone."""
    zones = fleet.units.filter("balances", pl.col("zone").is_in(list(GEOGRAPHIC_ZONES)))
    zones = zones.group_by("zone", maintain_order=True).agg(pl.col("size_mw").sum())
    hours = fleet.quarters.select(period=HOUR.unique(maintain_order=True))
    swing = ((pl.col("period") - 6 + first_hour) * np.pi / 12).sin()
    rows = zones.join(hours.filter(pl.col("period") >= first_hour), how="cross").with_columns(
        market=pl.lit(market),
        energy_mw=(pl.col("size_mw") * 0.02 * swing).round(),
        secondary_mw=(pl.col("size_mw") * 0.005).round(),
        tertiary_up_mw=(pl.col("size_mw") * 0.03).round(),
    )
    return rows.drop("size_mw", *(("secondary_mw", "tertiary_up_mw") if market == "MB" else ()))


def _some(fleet: Fleet, kind: pl.Expr, one_in: int) -> pl.DataFrame:
    return fleet.quarters.filter(kind).filter(pl.col("unit").rank("dense") % one_in == 1)


def _offers(
    rows: pl.DataFrame, side: str, minutes: int, quantity_mw: pl.Expr, price_eur: pl.Expr | int
) -> pl.DataFrame:
    offers = rows.select(
        "period",
        sender="brp",
        portfolio="unit",
        side=pl.lit(side),
        minutes=minutes,
        quantity_mw=quantity_mw.round(3),
        price=price_eur,
    )
    return offers.filter(pl.col("quantity_mw") > 0).with_columns(pl.col("price").round(2))
