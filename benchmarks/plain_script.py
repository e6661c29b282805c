"""The command's baseline: the `csv` module around the scalar reading, for a clean file."""

import csv
import sys
from pathlib import Path

from markets.timetable.rules.rulebooks import TIDE
from tests.nominations.scalar_reading import Checked, Row, check_rows

HEADER = ("brp", "zone", "unit", "period", "origin", "start_mw", "final_mw", "reasons")


def kw(text: str) -> int:
    return round(float(text) * 1000)


def mw(power_kw: int) -> str:
    return f"{power_kw / 1000:.3f}"


def row_of(cells: dict[str, str]) -> Row:
    return Row(
        unit=cells["unit"],
        brp=cells["brp"],
        zone=cells["zone"],
        type=cells["type"],
        side=cells["side"],
        portfolio=cells["unit"],
        separate_bsp=cells["bsp"] not in ("", cells["brp"]),
        priority=1,
        period=int(cells["period"]),
        position=kw(cells["position_mw"]),
        nomination=kw(cells["nomination_mw"]) if cells["nomination_mw"] else None,
        min=kw(cells["min_mw"]),
        max=kw(cells["max_mw"]),
        registered_at=None,
    )


def line_of(checked: Checked) -> tuple[str | int, ...]:
    reasons = []
    if checked.within_margins != checked.start:
        reasons.append("margin")
    if checked.within_position != checked.within_margins:
        reasons.append("position")
    if checked.final != checked.within_position:
        reasons.append("stretch")
    row = checked.row
    key = (row.brp, row.zone, row.unit, row.period)
    return *key, checked.origin, mw(checked.start), mw(checked.final), "+".join(reasons)


def main(source: Path, target: Path) -> None:
    with source.open(newline="") as file:
        results, balances = check_rows(map(row_of, csv.DictReader(file)), TIDE.nominations)
    lines = [line_of(checked) for checked in results]
    lines += [(*key, "balance", mw(0), mw(value), "") for key, value in balances.items() if value]
    with target.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([HEADER, *sorted(lines)])


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
