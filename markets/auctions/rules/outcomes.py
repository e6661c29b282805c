"""What becomes of an offer, in figures. `wording` puts them into a sentence."""

from enum import IntEnum, StrEnum

from markets.auctions.rules.offers import TERMS


class Verdict(IntEnum):
    CONGRUOUS = 0
    NO_TITLE = 1
    NOT_ALLOWED = 2
    OVER_MARGIN = 3
    OVER_COVER = 4


class Status(StrEnum):
    ACCEPTED = "accepted"
    CUT = "cut"
    REJECTED = "rejected"
    PARADOXICALLY_REJECTED = "paradoxically-rejected"
    INCONGRUOUS = "incongruous"


class Remark(IntEnum):
    """What the price alone doesn't explain of an outcome."""

    # A rejected block, which a better result than the fallback may have accepted.
    SEARCH_CUT_SHORT = 1
    # A block or a longer offer, in the last resort.
    LEFT_OUT = 2
    # At the money under pro-rata ties, and not accepted whole.
    SHARED = 3


class ZonePlane(IntEnum):
    PRICE = 0
    BOUGHT = 1
    SOLD = 2
    UNSUPPORTED = 3
    # What the verifier judged. It differs from the price only in a clipped result.
    UNCLIPPED_PRICE = 4


# `needed` and `left` are kW in the tightest `quarter` over the margin, and cents over the cover.
CHECK_TERMS = ("verdict", "needed", "left", "quarter")
# The zone's price and the PUN Index are means over the row's period. An offer is judged by the
# first, but a block by its mean over all the block's periods, weighted by volume.
CLEARING_TERMS = (
    "accepted_kw",
    "cleared_micro_eur",
    "pun_micro_eur",
    "judged_micro_eur",
    "is_paradoxical",
    "remark",
)
OUTCOME_TERMS = (*TERMS, *CHECK_TERMS, *CLEARING_TERMS)


def status_of(verdict: int, quantity_kw: int, accepted_kw: int, is_paradoxical: int) -> Status:
    if verdict != Verdict.CONGRUOUS:
        return Status.INCONGRUOUS
    if accepted_kw:
        return Status.ACCEPTED if accepted_kw == quantity_kw else Status.CUT
    return Status.PARADOXICALLY_REJECTED if is_paradoxical else Status.REJECTED
