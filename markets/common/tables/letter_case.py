"""Takes a unit's or a portfolio's code in any letter case, unless two differ by case alone."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from datetime import date
from typing import TypeAlias

import polars as pl

from markets.common.tables.layout import DAY, Layout

# Given a column's name, its codes and the table's days: the codes that they may be meant for.
# It may give none where all are spelt as they are registered.
KnownCodes: TypeAlias = Callable[[str, Collection[str], Collection[date]], Iterable[str]]

_REGISTERED = ("unit", "portfolio")


def respelt(
    frame: pl.DataFrame, layout: Layout, day: date | None, known: KnownCodes
) -> pl.DataFrame:
    days = (
        [day] if day else frame[DAY].drop_nulls().unique().sort().to_list() if DAY in frame else []
    )
    for name in filter(layout.has, _REGISTERED):
        if not (codes := frame[name].drop_nulls().unique().to_list()):
            continue
        alike = defaultdict(set)
        for code in known(name, codes, days):
            alike[code.casefold()].add(code)
        meant = {code: min(same) for code in codes if len(same := alike[code.casefold()]) == 1}
        if any(code != registered for code, registered in meant.items()):
            frame = frame.with_columns(pl.col(name).replace(meant))
    return frame
