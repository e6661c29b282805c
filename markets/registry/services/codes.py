import polars as pl

from markets.common.faults import gettext_noop
from markets.common.tables import Findings
from markets.registry.models.codes import CODE_PATTERN


def refuse_malformed_codes(frame: pl.DataFrame, column: str, findings: Findings) -> None:
    findings.add_rows(
        frame.filter(~pl.col(column).str.contains(f"^{CODE_PATTERN}$")),
        "bad_code",
        gettext_noop("A code starts with a letter or a digit, and holds only those and _ . -"),
        column,
    )
