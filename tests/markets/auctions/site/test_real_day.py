"""GME's book of 31 December 2024, through the site's API and its timetable."""

from datetime import date

import polars as pl

from markets.common.tables import Upload
from markets.common.vocabulary import GEOGRAPHIC_ZONES
from markets.registry.services.links import submit_link_limits
from markets.registry.services.units import register_units
from markets.timetable.services.schedule import schedule_rulebook
from tests.api import Api
from tests.market import STAFF, Market, accepted, at

DAY, EVE = date(2024, 12, 31), date(2024, 12, 30)
# That day buyers still paid the PUN, which a zonal clearing doesn't model.
HOURS = [hour for hour in range(1, 25) if hour not in (20, 21)]
COUPLING = "COUPLED_BORDERS,COUPLER,NORD,UVI,injection,0,20000\n"


def test_the_real_book_clears_at_the_published_prices(reference_data, db):
    folder = reference_data / "mgp-2024-12-31"
    market = Market(at(EVE, 9, 50), "tide-hourly")
    schedule_rulebook(STAFF, "eight-steps", DAY, "tide-hourly", {"auctions": {"steps": 8}})
    market.advance(at(EVE, 11, 49))
    units = (folder / "units.csv").read_bytes() + COUPLING.encode()
    accepted(register_units(STAFF, Upload("units.csv", units), add_operators=True))
    limits = Upload("limits.csv", (folder / "limits.csv").read_bytes())
    accepted(submit_link_limits(STAFF, limits, DAY, minutes=60))

    offers = pl.read_csv(folder / "offers.csv.gz", infer_schema=False)
    offers = offers.with_columns(pl.col("unit").fill_null("COUPLED_BORDERS"))
    owned = offers.join(pl.read_csv(units).select("unit", "brp"), on="unit")
    for (brp,), own in owned.group_by("brp"):
        file = own.select("unit", "offer", "side", "period", "quantity_mw", "price").write_csv()
        answer = Api.of(market, brp).post("offers/", file, "text/csv", day=DAY).json()
        assert answer["status"] == "Accept", answer
    market.advance(at(EVE, 12, 1))

    (result,) = Api.of(market, "COUPLER").rows("auction-results/", day=DAY)
    ours = {zone["zone"]: zone["price"][::4] for zone in result["figures"]["zones"]}
    published = pl.read_csv(folder / "published.csv").filter(
        pl.col("zone").is_in(list(GEOGRAPHIC_ZONES)), pl.col("period").is_in(HOURS)
    )
    assert published.height == 7 * 22
    apart = [
        (zone, hour, theirs, ours[zone][hour - 1])
        for zone, hour, theirs in published.iter_rows()
        if abs(float(ours[zone][hour - 1]) - theirs) > 0.005 + 1e-9
    ]
    assert apart == []
