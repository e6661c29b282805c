"""A market with the largest BRP of 31 December 2024 alone, at 22:15 on the eve."""

import csv
import gzip
from datetime import date

from markets.common.tables import Records
from markets.positions.services.imports import import_positions
from markets.registry.services.margins import submit_margins
from markets.registry.services.units import register_units
from nominations.services.submit import submit_nominations
from tests.market import STAFF, Market, accepted, at

BRP, DAY, EVE = "BRP001", date(2024, 12, 31), date(2024, 12, 30)
# Each finding's zone, its one cause, and its MWh.
CAUSES = {
    ("NORD", "UP_PORTO_COR_4", "4320.000"),
    ("CNOR", "UP_SBARBARA_3", "3871.026"),
    ("SICI", "UP_TERMINI_I_6", "8030.000"),
    ("SARD", "UP_SULCIS_CEN_2", "2310.000"),
}


def real_desk(reference_data):
    folder, market = reference_data / "mgp-2024-12-31", Market(at(EVE, 22, 15), "tide")
    with (folder / "units.csv").open() as file:
        units = [row for row in csv.DictReader(file) if row["brp"] == BRP]
    with gzip.open(folder / "desk.csv.gz", "rt") as file:
        rows = [row for row in csv.DictReader(file) if row["brp"] == BRP]
    accepted(register_units(STAFF, Records(units, strict=False), add_operators=True))
    accepted(submit_margins(STAFF, Records(rows, strict=False), DAY))
    accepted(import_positions(STAFF, Records(rows, strict=False), DAY))
    accepted(submit_nominations(market.actor(BRP), Records(rows, strict=False), DAY))
    return market
