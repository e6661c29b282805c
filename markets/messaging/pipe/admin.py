from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.admin import LedgerAdmin, display
from markets.common.faults import Fault
from markets.messaging.pipe.models import PipeFile


@admin.register(PipeFile)
class PipeFileAdmin(LedgerAdmin):
    list_display = (
        *("name", "received_at", "operator", "username", "reference"),
        *("status", "item_count", "refused_count"),
    )
    list_filter = ("status", "door")
    search_fields = ("operator__code", "username", "name", "reference")
    detail_fields = ("door", "digest", "acknowledgement", "first_faults", "notes")

    def get_queryset(self, request: HttpRequest) -> QuerySet[PipeFile]:
        return super().get_queryset(request).defer("compressed_fa")

    @admin.display(description="FA")
    def acknowledgement(self, file: PipeFile) -> str:
        url = reverse("pipe:acknowledgement", args=[file.pk])
        return format_html('<a href="{}" download>{}</a>', url, file.fa_name)

    @admin.display(description=_("faults"))
    def first_faults(self, file: PipeFile) -> str:
        return _listed(file.faults)

    @admin.display(description=_("notes"))
    def notes(self, file: PipeFile) -> str:
        return _listed(file.notes)


def _listed(faults: list[Fault]) -> str:
    header = gettext("Line"), gettext("Element"), gettext("Code"), gettext("Cause")
    rows = [(f.row or "—", f.column or "—", f.code, f.cause(gettext)) for f in faults]
    return display.figures_table(header, rows) if rows else "—"
