"""Hands a lower app what it needs of a higher one. `config/wiring.py` fills it in."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cache
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.core.signals import setting_changed
from django.dispatch import receiver
from django.utils.module_loading import import_string

# The only imports that point up. They name types, and never run.
if TYPE_CHECKING:
    from markets.balancing.queries.problems import Programmes
    from markets.common.actors import Actor
    from markets.common.approvals.remedies import Remedy
    from markets.common.document_types import DocumentType
    from markets.common.intake.kinds import DocumentKind
    from markets.common.outbox import Event
    from markets.common.pipe.items import ItemType
    from markets.common.pipe.notifications import Results
    from markets.common.portal.contributions import ResultFileSource
    from markets.ledger.rules.amounts import VatRate
    from markets.positions.cover import Cover, Settlement
    from markets.positions.gme.queries import FigureSource
    from markets.positions.prices import ResultsReaction
    from markets.registry.reactions import LimitsReaction, SuspensionReaction, TitleReaction
    from markets.timetable.jobs import Cue, Job
    from markets.timetable.queries import Amendment
    from markets.timetable.services.moves import MoveReaction
    from markets.timetable.services.schedule import RulesReaction

SHIPPED = "config.wiring.WIRING"


@dataclass(frozen=True, kw_only=True)
class Wiring:
    # What the site is made of.
    jobs: Sequence[Job]
    remedies: Sequence[Remedy]
    document_kinds: Sequence[DocumentKind]
    document_types: Sequence[DocumentType]
    submission_kinds: Mapping[str, Any]
    pipe_items: Sequence[ItemType]

    # What a lower app asks of a higher one.
    cover: Callable[[], Cover]
    programmes: Programmes
    last_traded_days: Callable[[Collection[str] | None, date], dict[str, date]]
    amended_results: Callable[[date, date], Sequence[Amendment]] = lambda first, last: ()
    codes_meant: Callable[[Actor, str, Collection[str], Collection[date]], Iterable[str]]
    # By operator, then by side. Where it gives no rate, a line bears no VAT.
    vat_rates: Callable[[Collection[str]], Mapping[str, Mapping[str, VatRate]]] = lambda codes: {}
    # For the audit: the operators whose cover bears other sums than these, for a day's session.
    missettled: Callable[[date, str, Sequence[Settlement]], Sequence[str]] = lambda *settled: ()
    # In a sandbox: what invented operators have still to do, up to this instant.
    next_cue: Callable[[datetime], Cue | None] = lambda now: None

    # Who hears of a change, in the transaction that makes it.
    on_change_of_limits: Sequence[LimitsReaction]
    on_change_of_rules: Sequence[RulesReaction]
    on_change_of_title: Sequence[TitleReaction]
    on_move_of_gates: Sequence[MoveReaction] = ()
    on_suspension: Sequence[SuspensionReaction]
    on_results: Sequence[ResultsReaction]
    # The flow day, the BRPs whose final values or balances changed, and the instant.
    on_corrected_check: Sequence[Callable[[date, Collection[str], datetime], None]] = ()
    # With the flow day, after a final check or a change in what balancing moved.
    on_programmes: Sequence[Callable[[date], None]] = ()
    on_events: Callable[[Sequence[Event], datetime], None]

    # What the download area offers.
    result_files: Sequence[ResultFileSource]
    own_figures: Sequence[FigureSource]
    pipe_notifications: Sequence[Callable[[Actor, date], Iterable[Results]]]


@cache
def wiring() -> Wiring:
    """The shipped wiring, but for the parts that `settings.CONGRUA_WIRING` replaces.

    It imports every app, so call it in a function, not as a module loads.
    """
    replaced = {name: import_string(path) for name, path in settings.CONGRUA_WIRING.items()}
    return replace(import_string(SHIPPED), **replaced)


def wired(name: str) -> Any:
    """One part of `wiring()`, by its name."""
    return getattr(wiring(), name)


@receiver(setting_changed)
def _rewire(setting: str, **signal: object) -> None:
    if setting == "CONGRUA_WIRING":
        wiring.cache_clear()
