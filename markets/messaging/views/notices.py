from typing import Any

from django import forms
from django.shortcuts import get_object_or_404
from django.utils.translation import ngettext

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.portal.views import ActionView, PortalView
from markets.messaging.queries import notices_of, unread_notices_of
from markets.messaging.services import mark_read
from markets.messaging.tables import NoticeRow, NoticeTable


class Notices(PortalView):
    template_name = "messaging/notices.html"

    def page(self) -> dict[str, Any]:
        """It opens on the latest. Filters, sorting and downloads take in all."""
        most = None if self.request.GET else NoticeTable.rows_per_page
        rows = [NoticeRow(notice) for notice in notices_of(self.actor)[:most]]
        return {
            "table": NoticeTable(rows, self.request),
            "newest": rows and rows[0].notice,
            "may_have_more": len(rows) == most,
        }


class NoticePage(PortalView):
    template_name = "messaging/notice.html"
    section = "messaging:notices"

    def page(self) -> dict[str, Any]:
        notice = get_object_or_404(notices_of(self.actor), pk=self.kwargs["id"])
        return {"row": NoticeRow(notice)}


class SeenForm(forms.Form):
    seen_up_to = forms.DateTimeField()
    notice = forms.IntegerField(required=False, min_value=1, widget=forms.HiddenInput)


class MarkRead(ActionView):
    """One notice, or all. News later than what the page showed stays unread."""

    returns_to = "messaging:notices"

    def act(self) -> str:
        form = SeenForm(self.request.POST)
        if not form.is_valid():
            message = gettext_noop("The form is incomplete. Load the page again.")
            raise Refused(Fault("invalid", message))
        seen = unread_notices_of(self.actor).filter(updated_at__lte=form.cleaned_data["seen_up_to"])
        if notice_id := form.cleaned_data["notice"]:
            seen = seen.filter(pk=notice_id)
        count = mark_read(self.actor, seen.values_list("pk", flat=True))
        return ngettext(
            "%(count)s notice is marked as read.", "%(count)s notices are marked as read.", count
        ) % {"count": count}
