from typing import Any

from django.contrib import admin
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.balancing import models, resources
from markets.balancing.forms import withdrawal_in_words
from markets.balancing.rules.message import write_message
from markets.balancing.services.commands import withdraw_command
from markets.common.admin import (
    ExportMixin,
    ImportExportMixin,
    LedgerAdmin,
    VersionedAdmin,
    display,
)
from markets.common.admin.actions import RowAction
from markets.common.faults import in_language
from markets.common.portal.formats import euros, figure
from markets.common.quantities import from_cents


def _euros(cents: int) -> str:
    return display.number(euros(from_cents(cents)))


def _link(url: str) -> str:
    return format_html('<a href="{}">{}</a>', url, _("Open in the portal"))


class SentAdmin(VersionedAdmin):
    """A row's page shows what its export would hold."""

    resource_classes: list[Any]
    ordering = ("-id",)
    date_hierarchy = "day"
    detail_fields = ("submission", "content")

    @admin.display(description=_("content"))
    def content(self, row: Any) -> str:
        resource = self.resource_classes[0]()
        lines = resource.lines([row])
        cells = [
            [
                "" if cell is None else in_language(column, cell, gettext)
                for column, cell in zip(resource.header, line, strict=True)
            ]
            for line in lines
        ]
        return display.figures_table(resource.header, cells)


@admin.register(models.Offers)
class OffersAdmin(ExportMixin, SentAdmin):
    list_display = ("unit", "day", "market", "bsp", "received_at")
    list_filter = ("market",)
    search_fields = ("unit__code", "bsp__code")
    resource_classes = [resources.OfferResource]


@admin.register(models.TechnicalData)
class TechnicalDataAdmin(ImportExportMixin, SentAdmin):
    list_display = ("unit", "day", "received_at")
    search_fields = ("unit__code",)
    resource_classes = [resources.TechnicalResource]


@admin.register(models.Needs)
class NeedsAdmin(ImportExportMixin, SentAdmin):
    list_display = ("market", "day", "received_at")
    resource_classes = [resources.NeedResource]


@admin.register(models.TernaResult)
class TernaResultAdmin(ImportExportMixin, SentAdmin):
    list_display = ("session", "day", "received_at")
    resource_classes = [resources.AwardResource]


@admin.register(models.SecondaryUse)
class SecondaryUseAdmin(ImportExportMixin, SentAdmin):
    list_display = ("unit", "day", "received_at")
    search_fields = ("unit__code",)
    resource_classes = [resources.SecondaryResource]


class WithdrawCommand(RowAction):
    slug = "withdraw"
    title = _("Withdraw the command")
    explanation = _(
        "The command that it had replaced, if any, stands again. The pay is worked out anew."
    )

    @classmethod
    def is_offered(cls, row: models.BalancingCommand) -> bool:
        return not row.session and not row.superseded_at

    def perform(self) -> str:
        return withdrawal_in_words(withdraw_command(self.actor, self.row))


@admin.register(models.BalancingCommand)
class CommandAdmin(ImportExportMixin, VersionedAdmin):
    list_display = ("unit", "start", "bsp", "session", "is_correction", "received_at")
    ordering = ("-start", "-id")
    date_hierarchy = "day"
    search_fields = ("unit__code", "bsp__code")
    detail_fields = ("is_withdrawn", "message")
    staff_actions = (WithdrawCommand,)
    resource_classes = [resources.CommandResource]

    @admin.display(description=_("message"))
    def message(self, row: models.BalancingCommand) -> str:
        return display.preformatted(write_message(row.command))


@admin.register(models.SessionResult)
class SessionResultAdmin(LedgerAdmin):
    list_display = (
        "name",
        "day",
        "at",
        "source",
        display.column("cost_cents", _("cost as bid, €"), _euros),
        "unmet_count",
        "fallback",
    )
    list_filter = ("market", "source", "fallback")
    ordering = ("-id",)
    date_hierarchy = "day"
    detail_fields = ("run", "fallback_cause", display.culprits(), "details")

    @admin.display(description=_("unmet needs"))
    def unmet_count(self, row: models.SessionResult) -> str:
        return display.number(figure(len(row.unmet)))

    @admin.display(description=_("details"))
    def details(self, row: models.SessionResult) -> str:
        return _link(reverse("balancing:terna", args=[row.day]))


@admin.register(models.UnitStatement)
class StatementAdmin(VersionedAdmin):
    list_display = ("unit", "day", "bsp", "total", "details")
    ordering = ("-day", "unit_id", "id")
    date_hierarchy = "day"
    search_fields = ("unit__code", "bsp__code")

    @admin.display(description=_("total, €"))
    def total(self, row: models.UnitStatement) -> str:
        return _euros(row.statement.total_cents)

    @admin.display(description=_("details"))
    def details(self, row: models.UnitStatement) -> str:
        return _link(f"{reverse('balancing:results', args=[row.day])}?unit={row.unit_id}")
