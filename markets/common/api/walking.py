"""Pages through a list that is read in parts, such as a day at a time. One part is in memory."""

from collections.abc import Callable, Sequence
from time import monotonic
from typing import Any, TypeAlias

from django.core import signing

from markets.common.api.paging import unsigned
from markets.common.faults import Refused
from markets.common.spans import has_nothing

# The arguments of one read.
Part: TypeAlias = dict[str, Any]
# Given a part, a cursor within it and a limit: its rows, and the cursor of those that are left.
Reader: TypeAlias = Callable[[Part, str | None, int], tuple[list[Any], str | None]]

# A page ends early after this long, so that a filter that matches little holds no process.
SECONDS_PER_PAGE = 5.0


def page_across(
    parts: Sequence[Part], read: Reader, salt: str, cursor: str | None, limit: int
) -> tuple[list[Any], str | None]:
    """A page, and the cursor of the next if any part is left."""
    if len(parts) == 1:
        return read(parts[0], cursor, limit)
    signer = signing.Signer(salt=f"parts:{salt}:{parts[0]}:{parts[-1]}:{len(parts)}")
    start, within = unsigned(signer, cursor) or (0, None)
    rows: list[Any] = []
    refusals, deadline = [], monotonic() + SECONDS_PER_PAGE
    for index in range(start, len(parts)):
        if len(rows) == limit or (index > start and monotonic() > deadline):
            return rows, signer.sign_object([index, None])
        try:
            found, within = read(parts[index], within, limit - len(rows))
        except Refused as refusal:
            if not has_nothing(refusal):
                raise
            refusals.append(refusal)
            found, within = [], None
        rows += found
        if within:
            return rows, signer.sign_object([index, within])
    if len(refusals) == len(parts):
        raise refusals[0]
    return rows, None
