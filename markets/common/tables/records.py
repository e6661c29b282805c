"""Lays the rows of an API call or a form out as a sheet."""

from collections.abc import Mapping
from itertools import chain

import polars as pl

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables import limits
from markets.common.tables.cells import ABSENT, ROW, shown, text_series
from markets.common.tables.documents import Records
from markets.common.tables.findings import Findings
from markets.common.tables.headers import match_header
from markets.common.tables.layout import Layout
from markets.common.tables.sheet import NO_ROWS, Sheet, at


def read_records(records: Records, layout: Layout, limited: bool) -> Sheet:
    rows = records.rows
    if not rows:
        raise Refused(NO_ROWS)
    if limited:
        limits.check_rows(len(rows))
    findings = Findings()
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping):
            message = gettext_noop("A row must map column names to values.")
            findings.add(Fault("not_a_row", message, row=number))
    findings.raise_if_any()

    keys = list(dict.fromkeys(chain.from_iterable(rows)))
    header = match_header(None, [str(key) for key in keys], layout)
    unnamed = [place for place, cell in enumerate(header.cells) if not cell]
    header.unknown = [place for place in header.unknown if keys[place] not in layout.written]
    unknown = [*header.unknown, *unnamed] if records.strict else []
    for place in [*unknown, *range(len(header.cells), len(keys))]:
        message = gettext_noop("This column is unknown. The columns are %(names)s.")
        facts = {"names": ", ".join(column.name for column in layout.columns)}
        header.faults.append(Fault("unknown_column", message, facts, None, shown(str(keys[place]))))
    if limited:
        limits.check_cells(len(rows) * len(header.places))

    columns = [pl.Series(ROW, range(1, len(rows) + 1), pl.Int64)]
    # A period that a row doesn't name is not an empty one, which could revoke a value.
    spread = set(header.spread)
    for place in header.places:
        key, missing = keys[place], ABSENT if place in spread else None
        columns.append(text_series(at(place), [row.get(key, missing) for row in rows]))
    return Sheet(header, pl.DataFrame(columns), strict=records.strict)
