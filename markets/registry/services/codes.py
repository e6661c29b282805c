from collections.abc import Iterable

import polars as pl

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables import Findings
from markets.registry.models.codes import CODE_PATTERN

_TWIN = gettext_noop("%(value)s differs from %(found)s only in its capitals.")


def refuse_malformed_codes(frame: pl.DataFrame, column: str, findings: Findings) -> None:
    findings.add_rows(
        frame.filter(~pl.col(column).str.contains(f"^{CODE_PATTERN}$")),
        "bad_code",
        gettext_noop("A code starts with a letter or a digit, and holds only those and _ . -"),
        column,
    )


def refuse_twin(code: str, known: Iterable[str], column: str) -> None:
    for other in known:
        if other != code and other.casefold() == code.casefold():
            raise Refused(Fault("case_twin", _TWIN, {"value": code, "found": other}, column=column))


def refuse_twins(
    frame: pl.DataFrame, columns: Iterable[str], known: Iterable[str], findings: Findings
) -> None:
    """No new code may differ from another by case alone. Twins that exist already go on working."""
    known = set(known)
    spellings = {code.casefold(): code for code in sorted(known)}
    for column in columns:
        for code, row in frame.select(column, "row").drop_nulls().iter_rows():
            if code not in known and (other := spellings.setdefault(code.casefold(), code)) != code:
                findings.add(
                    Fault("case_twin", _TWIN, {"value": code, "found": other}, row, column)
                )


def refuse_taken(
    frame: pl.DataFrame, column: str, known: Iterable[str], findings: Findings
) -> None:
    taken = frame.filter(pl.col(column).is_in(list(known))).with_columns(value=pl.col(column))
    message = gettext_noop("%(value)s exists already. Change it on its own page.")
    findings.add_rows(taken, "duplicate", message, column)
