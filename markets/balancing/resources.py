"""The admin's imports, and exports that those imports take back."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _
from msgspec.structs import astuple

from markets.balancing.queries import sent
from markets.balancing.services.command_table import COMMANDS, as_row
from markets.balancing.services.commands import submit_commands
from markets.balancing.services.needs import NEEDS, submit_needs
from markets.balancing.services.offer_table import OFFERS
from markets.balancing.services.results import AWARDS, submit_awards
from markets.balancing.services.secondary import SECONDARY_ENERGY, submit_secondary_energy
from markets.balancing.services.technical import TECHNICAL_DATA, submit_technical_data
from markets.common.actors import Actor
from markets.common.admin.resources import DayOption, TableResource
from markets.common.models import Submission
from markets.common.quantities import from_cents, to_mw
from markets.common.tables import Layout, Upload


def _header(layout: Layout) -> list[str]:
    return [column.name for column in layout.columns]


class SentResource(TableResource):
    def lines(self, rows: Iterable[Any]) -> Iterator[Sequence[object]]:
        raise NotImplementedError

    def rows(self, queryset: Any) -> Iterator[Sequence[object]]:
        return self.lines(queryset.current())


class OfferResource(SentResource):
    """For export alone: staff send an operator's offers only with a colleague's approval."""

    header = _header(OFFERS)

    def lines(self, rows: Iterable[Any]) -> Iterator[Sequence[object]]:
        for day, market, unit, offer in sent.offer_lines(rows):
            *step, quantity_kw, price_cents = astuple(offer)
            yield day, market, unit, *step, to_mw(quantity_kw), from_cents(price_cents)


class TechnicalResource(SentResource):
    layout, header, options = TECHNICAL_DATA, _header(TECHNICAL_DATA), DayOption

    def submit(self, actor: Actor, upload: Upload, **options: Any) -> Submission:
        return submit_technical_data(actor, upload, **options)

    def lines(self, rows: Iterable[Any]) -> Iterator[Sequence[object]]:
        for day, unit, hour, technical, cap_cents in sent.technical_lines(rows):
            yield day, unit, hour, *map(to_mw, astuple(technical)), from_cents(cap_cents)


class NeedResource(SentResource):
    layout, header, options = NEEDS, _header(NEEDS), DayOption

    def submit(self, actor: Actor, upload: Upload, **options: Any) -> Submission:
        return submit_needs(actor, upload, **options)

    def lines(self, rows: Iterable[Any]) -> Iterator[Sequence[object]]:
        for day, market, need in sent.need_lines(rows):
            yield day, market, need.zone, need.hour, *map(to_mw, astuple(need)[2:])


class AwardResource(SentResource):
    layout, header, options = AWARDS, _header(AWARDS), DayOption

    def submit(self, actor: Actor, upload: Upload, **options: Any) -> Submission:
        return submit_awards(actor, upload, **options)

    def lines(self, rows: Iterable[Any]) -> Iterator[Sequence[object]]:
        for day, session, award in sent.award_lines(rows):
            yield day, session, award.unit, award.hour, *map(to_mw, astuple(award)[2:])


class SecondaryResource(SentResource):
    layout, header, options = SECONDARY_ENERGY, _header(SECONDARY_ENERGY), DayOption

    def submit(self, actor: Actor, upload: Upload, **options: Any) -> Submission:
        return submit_secondary_energy(actor, upload, **options)

    def lines(self, rows: Iterable[Any]) -> Iterator[Sequence[object]]:
        for day, unit, energy in sent.secondary_lines(rows):
            yield day, unit, energy.hour, to_mw(energy.up_kwh), to_mw(energy.down_kwh)


class CommandResource(SentResource):
    layout, header = COMMANDS, _header(COMMANDS)
    explanation = _("The file may also be one command's text message.")

    def submit(self, actor: Actor, upload: Upload, **options: Any) -> Submission:
        return submit_commands(actor, upload)

    def lines(self, rows: Iterable[Any]) -> Iterator[Sequence[object]]:
        return (list(as_row(row.command).values()) for row in rows)
