"""Pages by the key of the last row seen, so that rows added meanwhile shift nothing."""

from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime
from operator import attrgetter
from typing import Any, TypeAlias

from django.core import signing
from django.db.models import Q, QuerySet
from rest_framework import serializers

from markets.common.api.inputs import Fields
from markets.common.api.problems import Malformed
from markets.common.faults import Fault, gettext_noop

Rows: TypeAlias = "QuerySet[Any] | Iterable[Any]"
Key: TypeAlias = list[str | int]

DEFAULT_LIMIT = 500
MAX_LIMIT = 10_000
PAGING: Fields = {
    "cursor": serializers.CharField(help_text="As given in the `next` of the page before."),
    "limit": serializers.IntegerField(
        min_value=1, max_value=MAX_LIMIT, help_text=f"Rows per page; {DEFAULT_LIMIT} by default."
    ),
}


def page_of(
    rows: Rows, ordering: Sequence[str], salt: str, cursor: str | None, limit: int
) -> tuple[list[Any], str | None]:
    """A page, and the cursor of the next if there is one.

    `ordering` ends on a unique attribute, and none is ever null. Only querysets may descend.
    """
    signer = cursor_signer(ordering, salt)
    after = unsigned(signer, cursor)
    getters = [attrgetter(name.removeprefix("-")) for name in ordering]

    def key(row: object) -> Key:
        return [_plain(get(row)) for get in getters]

    if isinstance(rows, QuerySet):
        later = rows.filter(_beyond(ordering, after)) if after else rows
        found = list(later.order_by(*ordering)[: limit + 1])
    else:
        found = sorted((row for row in rows if not after or key(row) > after), key=key)
    page = found[:limit]
    return page, signer.sign_object(key(page[-1])) if len(found) > limit else None


def cursor_signer(ordering: Sequence[str], salt: str) -> signing.Signer:
    return signing.Signer(salt=f"cursor:{salt}:{ordering}")


def unsigned(signer: signing.Signer, cursor: str | None) -> Any:
    try:
        return signer.unsign_object(cursor) if cursor else None
    except signing.BadSignature:
        message = gettext_noop("This is not a cursor of this list.")
        raise Malformed(Fault("bad_cursor", message, column="cursor")) from None


def _plain(value: Any) -> str | int:
    """A value that JSON keeps whole, and that sorts as the original does."""
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="microseconds")
    return value.isoformat() if isinstance(value, date) else value


def _beyond(ordering: Sequence[str], after: Key) -> Q:
    beyond, tied = Q(), Q()
    for order, value in zip(ordering, after, strict=True):
        name = order.removeprefix("-")
        beyond |= tied & Q((f"{name}__{'gt' if name == order else 'lt'}", value))
        tied &= Q((name, value))
    return beyond
