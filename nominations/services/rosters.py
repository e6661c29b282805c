"""Stores a check's results, with each list of units once however many checks repeat it."""

from collections.abc import Sequence
from hashlib import blake2b
from typing import NamedTuple

import msgspec
import numpy as np

from markets.common.bulk import insert_rows
from markets.common.quantities import Integers
from markets.common.versioning import IDS_PER_STATEMENT
from nominations.models import ROSTER_LISTS, CheckResult, CongruityCheck, Roster


class Result(NamedTuple):
    """A `CheckResult`, with the lists of its roster."""

    brp: str
    zone: str
    units: list[str]
    group_of: list[int]
    unit_values: Integers
    balance_units: list[str]
    group_values: Integers

    def in_column(self, column: int) -> "Result":
        """Of one of its periods."""
        own = np.s_[..., column : column + 1]
        return self._replace(unit_values=self.unit_values[own], group_values=self.group_values[own])


def store_results(check: CongruityCheck, results: Sequence[Result]) -> None:
    rosters = _roster_ids([(each.units, each.group_of, each.balance_units) for each in results])
    insert_rows(
        CheckResult,
        ("brp", "zone", "roster", "unit_values", "group_values"),
        (
            (each.brp, each.zone, roster, each.unit_values, each.group_values)
            for each, roster in zip(results, rosters, strict=True)
        ),
        congruity_check=check.pk,
    )


def _roster_ids(rosters: Sequence[tuple[list, list, list]]) -> list[int]:
    digests = [blake2b(msgspec.json.encode(lists), digest_size=16).hexdigest() for lists in rosters]
    ids = _stored(digests)
    if new := {key: lists for key, lists in zip(digests, rosters, strict=True) if key not in ids}:
        # Two checks may store the same ones at once. In one order, they can't deadlock.
        Roster.objects.bulk_create(
            (
                Roster(digest=key, **dict(zip(ROSTER_LISTS, new[key], strict=True)))
                for key in sorted(new)
            ),
            ignore_conflicts=True,
        )
        ids |= _stored(list(new))
    return [ids[digest] for digest in digests]


def _stored(digests: Sequence[str]) -> dict[str, int]:
    ids: dict[str, int] = {}
    for start in range(0, len(digests), IDS_PER_STATEMENT):
        known = Roster.objects.filter(digest__in=digests[start : start + IDS_PER_STATEMENT])
        ids.update(known.values_list("digest", "id"))
    return ids
