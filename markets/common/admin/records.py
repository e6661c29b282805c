"""Submissions and the journal."""

from django.contrib import admin
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from markets.common.admin import display
from markets.common.admin.base import LedgerAdmin
from markets.common.models import JournalEntry, Submission


@admin.register(Submission)
class SubmissionAdmin(LedgerAdmin):
    list_display = (
        "id",
        "received_at",
        "kind",
        "operator",
        "username",
        "door",
        "file_name",
        "status",
    )
    list_filter = ("status", "kind", "door")
    search_fields = ("operator", "username", "file_name")
    detail_fields = ("acknowledgement",)

    @admin.display(description=_("acknowledgement"))
    def acknowledgement(self, submission: Submission) -> str:
        return render_to_string("admin/common/acknowledgement.html", {"submission": submission})


@admin.register(JournalEntry)
class JournalAdmin(LedgerAdmin):
    list_display = (
        "at",
        "username",
        "operator",
        "door",
        "action",
        "subject",
        display.column("details", _("details"), display.facts),
    )
    list_filter = ("door", "action")
    search_fields = ("username", "operator", "subject")
    detail_fields = ("recorded_at",)
