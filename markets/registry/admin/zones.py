from typing import Any

from django import forms
from django.contrib import admin
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.admin import Action, ImportExportMixin, LedgerAdmin, RowAction, VersionedAdmin
from markets.common.admin.display import series_table
from markets.common.calendar import QUARTER_MINUTES
from markets.common.portal.formats import megawatts
from markets.registry.models import Link, LinkLimit, Zone
from markets.registry.resources import LinkLimitResource
from markets.registry.services import zones


class AddZone(Action):
    slug, title = "new", _("Add a zone")

    code = forms.CharField(label=_("Code"))
    name = forms.CharField(label=_("Name"))
    is_geographic = forms.BooleanField(label=_("Geographic"), required=False)

    def perform(self) -> None:
        zones.add_zone(self.actor, **self.cleaned_data)


class RenameZone(RowAction):
    slug, title = "rename", _("Rename")
    explanation = _("The code stays. An empty EIC removes the one that it has.")

    name = forms.CharField(label=_("Name"))
    eic = forms.CharField(label="EIC", required=False)

    def first_values(self) -> dict[str, Any]:
        return {"name": self.row.name, "eic": self.row.eic}

    def perform(self) -> None:
        zones.rename_zone(self.actor, self.row, **self.cleaned_data)


@admin.register(Zone)
class ZoneAdmin(LedgerAdmin):
    list_display = ("code", "name", "is_geographic", "eic")
    staff_actions = (AddZone, RenameZone)


class AddLink(Action):
    slug, title = "new", _("Add a link")

    one = forms.ModelChoiceField(Zone.objects.all(), label=_("Zone"))
    other = forms.ModelChoiceField(Zone.objects.all(), label=_("Other zone"))

    def perform(self) -> None:
        zones.add_link(self.actor, **self.cleaned_data)


@admin.register(Link)
class LinkAdmin(LedgerAdmin):
    list_display = ("zone_a", "zone_b")
    search_fields = ("zone_a__code", "zone_b__code")
    staff_actions = (AddLink,)


@admin.register(LinkLimit)
class LinkLimitAdmin(ImportExportMixin, VersionedAdmin):
    list_display = ("day", "from_zone", "to_zone", "received_at", "submission")
    ordering = ("-day", "from_zone_id", "to_zone_id", "id")
    date_hierarchy = "day"
    search_fields = ("from_zone__code", "to_zone__code")
    detail_fields = ("periods",)
    resource_classes = [LinkLimitResource]

    @admin.display(description=_("periods"))
    def periods(self, limit: LinkLimit) -> str:
        columns = {gettext("Limit, MW"): map(megawatts, limit.limit_kw.tolist())}
        return series_table(limit.day, QUARTER_MINUTES, columns)
