"""Offers and their outcomes, as tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from markets.auctions.models import SOURCES
from markets.auctions.queries.rows import OfferRow
from markets.auctions.rules.book import RATIO_DECIMALS
from markets.auctions.rules.offers import BUY, SELL, Source
from markets.auctions.rules.outcomes import Status, Verdict
from markets.auctions.views.base import clock_times
from markets.auctions.wording import STATUS_LABELS, explain
from markets.common.actors import Actor
from markets.common.portal import columns
from markets.common.portal.tables import PortalTable
from markets.common.quantities import to_decimal

SIDES = {SELL: pgettext_lazy("offer", "Sale"), BUY: pgettext_lazy("offer", "Purchase")}
KINDS = dict(SOURCES) | {"block": _("Block")}
CHECKS = {
    "congruous": _("Congruous"),
    "over_margin": _("Over the margin"),
    "over_cover": _("Over the cover"),
    "no_title": _("Portfolio not held"),
    "not_allowed": _("Not allowed"),
}
CHECK_TONES = dict.fromkeys(CHECKS, "bad") | {"congruous": "good"}
STATUS_TONES = {
    Status.ACCEPTED: "good",
    Status.CUT: "warn",
    Status.REJECTED: "quiet",
    Status.PARADOXICALLY_REJECTED: "warn",
    Status.INCONGRUOUS: "bad",
}


@dataclass(frozen=True)
class OfferLine:
    """An `OfferRow` with its words, which are found only for the rows on show."""

    row: OfferRow
    # Predefined offers have none.
    day: date | None
    # Where its button leads, if it has one.
    action_url: str = ""

    @property
    def starts_at(self) -> str:
        times = clock_times(self.day, self.row.minutes) if self.day else ()
        return times[self.row.period - 1] if self.row.period <= len(times) else ""

    @property
    def kind(self) -> str:
        is_plain_block = self.row.is_block and self.row.source == Source.ORDINARY
        return "block" if is_plain_block else self.row.source

    @property
    def min_ratio(self) -> Decimal | None:
        ratio_ppm = self.row.min_ratio_ppm
        return None if ratio_ppm is None else to_decimal(ratio_ppm, RATIO_DECIMALS).normalize()

    @property
    def check(self) -> str:
        return "" if self.row.verdict is None else Verdict(self.row.verdict).name.lower()

    @property
    def why(self) -> str:
        return explain(self.row, self.day) if self.day else ""


class _Offers(PortalTable):
    operator = columns.Choice(_("Operator"), accessor="row__operator")
    portfolio = columns.Choice(_("Portfolio"), accessor="row__portfolio")
    kind = columns.Choice(_("Kind"), KINDS)
    offer = columns.Text(_("Offer"), accessor="row__offer")
    side = columns.Choice(_("Side"), SIDES, accessor="row__side")
    minutes = columns.Number(_("Minutes"), accessor="row__minutes")
    period = columns.Number(_("Period"), accessor="row__period")
    starts_at = columns.Column(_("Starts at"))
    quantity_mw = columns.Megawatts(_("Quantity"), accessor="row__quantity_kw")
    price = columns.Price(_("Price"), accessor="row__price_micro_eur", default=_("any"))


class OfferTable(_Offers):
    title = _("Offers")
    file_name = "offers"
    when_empty = _("No offer in this session.")

    min_ratio = columns.Number(_("Min. ratio"))
    check = columns.Choice(_("Checks"), CHECKS, CHECK_TONES)
    action = columns.Fragment(_("Action"), "auctions/revoke.html")
    why = columns.Prose(_("Why"), orderable=False, default="")


class PredefinedTable(_Offers):
    title = _("Predefined offers")
    file_name = "predefined-offers"
    when_empty = _("No predefined offer.")

    min_ratio = columns.Number(_("Min. ratio"))
    received_at = columns.Instant(_("Received"), accessor="row__received_at")
    action = columns.Fragment(_("Action"), "auctions/revoke.html")

    def file_header(self) -> Sequence[str]:
        """Sent again without this column, they would be one day's ordinary offers."""
        return [*super().file_header(), "predefined"]

    def file_row(self, record: Any) -> Sequence[object]:
        return [*super().file_row(record), "yes"]


class OutcomeTable(_Offers):
    title = _("What became of each offer")
    file_name = "outcomes"
    when_empty = _("No offer in this session.")

    accepted_mw = columns.Megawatts(_("Taken"), accessor="row__accepted_kw")
    status = columns.Choice(_("Outcome"), STATUS_LABELS, STATUS_TONES, accessor="row__status")
    action = columns.Fragment(_("Action"), "auctions/ask_what_if.html")
    why = columns.Prose(_("Why"), orderable=False)


def offer_table(
    kind: type[_Offers],
    rows: Iterable[OfferRow],
    request: Any,
    actor: Actor,
    day: date | None,
    action_url: str,
) -> PortalTable:
    unwanted = {"operator": not actor.is_staff, "action": not action_url}
    unwanted |= dict.fromkeys(("starts_at", "kind"), day is None)
    lines = (OfferLine(row, day, action_url) for row in rows)
    return kind(lines, request, exclude=[name for name, drop in unwanted.items() if drop])


def count_offers(rows: Iterable[OfferRow]) -> int:
    """A block counts once."""
    return len({row._replace(period=0).key if row.is_block else row.key for row in rows})
