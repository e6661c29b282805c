"""Finding what a misspelt name was meant to be."""

import re
import unicodedata
from collections.abc import Sequence

from rapidfuzz import process
from rapidfuzz.distance import OSA

LONGEST_HEADER = 100
_TOTAL = re.compile(
    r"(?:grand |sub ?)?(?:tot|total|totals|totale|totali|somma|sum)(?:[ .:(\[].*)?",
    re.IGNORECASE | re.DOTALL,
)


def bare(name: str) -> str:
    """Letters and digits only, in lower case and without accents: `Unità ` is `unita`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def nearest(name: str, known: Sequence[str], slips: int | None = None) -> str | None:
    """The first of the known names with the fewest typing slips, if it has no more than `slips`."""
    match = process.extractOne(
        name,
        known,
        scorer=OSA.distance,
        processor=str.casefold,
        score_cutoff=max(1, len(name) // 3) if slips is None else slips,
    )
    return match[0] if match else None


def is_total(label: str) -> bool:
    """`Totale`, `Tot.` and `Total (MWh)` are; the unit `TOTAL_1` is not."""
    return bool(_TOTAL.fullmatch(label))
