"""Chains the journal's entries by their hashes, so that a change to any of them shows.

A background job does it, in the order in which it finds them committed. Chaining at the time of
writing would make every writer wait for every other.
"""

import hashlib
import json
import logging
from collections.abc import Iterator

from django.db import transaction

from markets.common.locks import lock
from markets.common.models import JournalEntry

logger = logging.getLogger(__name__)

BATCH = 500
CHAINED_FIELDS = ("id", "at", "recorded_at", "username", "operator", "door", "action", "subject")


def extend_chain() -> int:
    """Counts the entries that it chained."""
    unchained = JournalEntry.objects.filter(link=None).order_by("id")
    if not unchained.exists():
        return 0
    with transaction.atomic():
        lock("journal chain")
        link, digest = chain_head()
        entries = list(unchained[:BATCH])
        for entry in entries:
            entry.link = link = link + 1
            entry.digest = digest = _digest(digest, entry)
        JournalEntry.objects.bulk_update(entries, ["link", "digest"])
    logger.info("The journal's chain ends at link %s with %s", link, digest)
    return len(entries)


def chain_head() -> tuple[int, str]:
    chained = JournalEntry.objects.filter(link__isnull=False).order_by("-link")
    link, digest = chained.values_list("link", "digest").first() or (0, "")
    return link or 0, digest


def breaks_in_chain() -> Iterator[str]:
    link, digest = 0, ""
    for entry in JournalEntry.objects.filter(link__isnull=False).order_by("link").iterator():
        if entry.link != link + 1:
            yield f"entries are missing between links {link} and {entry.link}"
        elif entry.digest != _digest(digest, entry):
            yield f"entry {entry.pk}, at link {entry.link}, is not as it was written"
        link, digest = entry.link or 0, entry.digest


def _digest(previous: str, entry: JournalEntry) -> str:
    content = [previous, *(str(getattr(entry, name)) for name in CHAINED_FIELDS), entry.details]
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
