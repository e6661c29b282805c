"""Units' names and EICs, which hold on all days. An empty cell leaves one as it is."""

import polars as pl
from stdnum.eu import eic

from markets.common.faults import gettext_noop
from markets.common.tables import Findings
from markets.registry.models import Unit
from markets.registry.queries.eics import units_by_eic


def refuse_bad_eics(frame: pl.DataFrame, findings: Findings) -> None:
    given = frame.filter(pl.col("eic").is_not_null())
    malformed = [code for code in given["eic"] if len(code) != 16 or not eic.is_valid(code)]
    message = gettext_noop("An EIC has 16 characters, and the last checks the others.")
    findings.add_rows(given.filter(pl.col("eic").is_in(malformed)), "invalid", message, "eic")
    owners = units_by_eic()
    is_taken = [owners.setdefault(code, unit) != unit for unit, code in given["unit", "eic"].rows()]
    message = gettext_noop("Another unit has the EIC %(eic)s.")
    findings.add_rows(
        given.filter(pl.Series(is_taken, dtype=pl.Boolean)), "duplicate", message, "eic"
    )


def save_labels(frame: pl.DataFrame) -> None:
    Unit.objects.bulk_create(map(Unit, frame["unit"].unique()), ignore_conflicts=True)
    for label in ("name", "eic"):
        given = frame.select("unit", label).drop_nulls().unique("unit", keep="last")
        Unit.objects.bulk_create(
            (Unit(unit, **{label: text}) for unit, text in given.rows()),
            update_conflicts=True,
            unique_fields=["code"],
            update_fields=[label],
        )
