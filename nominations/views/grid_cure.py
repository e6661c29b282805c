"""The proposal as the grid shows it: its cells, the units that it moves, and what it leaves."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, Self
from urllib.parse import urlencode

import numpy as np
from django.http import QueryDict

from markets.common.actors import Actor
from markets.common.quantities import EMPTY
from markets.registry.rules.titles import UnitOnDay
from nominations.queries.proposal import Proposal, proposal_for
from nominations.rules.findings import energy_mwh
from nominations.views.grid_figures import packed

MOST_LISTED = 20


class Move(NamedTuple):
    unit: UnitOnDay
    lowered_mwh: Decimal
    raised_mwh: Decimal
    is_kept: bool
    is_flexible: bool


@dataclass(frozen=True)
class Cure:
    proposal: Proposal
    zones: list[str]
    keep: list[str]
    flexible: list[str]

    @classmethod
    def asked_for(cls, query: QueryDict, actor: Actor, day: date, now: datetime) -> Self:
        zones, keep, flexible = (
            list(filter(None, query.getlist(name))) for name in ("zone", "keep", "flexible")
        )
        proposal = proposal_for(actor, day, now, zones=zones, keep=keep, flexible=flexible)
        return cls(proposal, zones, keep, flexible)

    @cached_property
    def units(self) -> set[str]:
        """The grid's: those that it changes, that the trader marked, or that cause what is left."""
        left = (cause.unit.code for each in self.proposal.left for cause in each.finding.causes)
        return {*self.proposal.units, *self.keep, *self.flexible, *left}

    @cached_property
    def moves(self) -> list[Move]:
        """The units that move most, and all that are marked, by zone and code."""
        day, moved_kw = self.proposal.before, self.proposal.moved_kw
        sizes = np.abs(moved_kw).sum(axis=1)
        largest = np.argsort(-sizes, kind="stable")[:MOST_LISTED]
        marked = (day.row_of[code] for code in self.keep + self.flexible)
        return [
            Move(
                day.units[row],
                energy_mwh(np.minimum(moved_kw[row], 0), day.rules.minutes),
                energy_mwh(np.maximum(moved_kw[row], 0), day.rules.minutes),
                day.units[row].code in self.keep,
                day.units[row].code in self.flexible,
            )
            for row in sorted({*largest[sizes[largest] > 0].tolist(), *marked})
        ]

    @property
    def unlisted_count(self) -> int:
        return len(set(self.proposal.units) - {move.unit.code for move in self.moves})

    @property
    def zone_query(self) -> str:
        return urlencode({"zone": self.zones}, doseq=True)

    def state(self) -> dict[str, Any]:
        """`proposed` has a series for each unit that changes, empty where it doesn't."""
        proposal = self.proposal
        rows = proposal.changed.any(axis=1)
        series = packed(np.where(proposal.changed, proposal.proposed_kw, EMPTY)[rows])
        listed = {move.unit.code for move in self.moves}
        troubled = {proposal.before.units[row].zone for row in np.flatnonzero(rows).tolist()}
        troubled |= {left.finding.zone for left in proposal.left}
        others = [u.code for u in proposal.before.units if u.zone in troubled]
        return {
            "proposed": dict(zip(proposal.units, series, strict=True)),
            "markable": [code for code in others if code not in listed],
        }
