from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Door
from markets.common.faults import Fault
from markets.common.models import Notice, Submission, submission_kinds
from markets.common.portal import columns
from markets.common.portal.formats import spans_label
from markets.common.portal.tables import PortalTable
from markets.messaging.wording import Wording, in_words

STATUS_TONES = {
    Submission.Status.ACCEPT: "good",
    Submission.Status.PARTIAL: "warn",
    Submission.Status.REJECT: "bad",
}


@dataclass(frozen=True)
class NoticeRow:
    notice: Notice

    @cached_property
    def words(self) -> Wording:
        return in_words(self.notice)

    @property
    def state(self) -> str:
        return "read" if self.notice.read_at else "unread"

    def get_absolute_url(self) -> str:
        return reverse("messaging:notice", args=[self.notice.pk])


class NoticeTable(PortalTable):
    title = _("Notices")
    file_name = "notices"
    when_empty = _("No notice yet. One comes when something needs your attention.")

    state = columns.Choice(
        _("State"),
        {"unread": pgettext_lazy("notice", "Unread"), "read": pgettext_lazy("notice", "Read")},
        {"unread": "info", "read": "quiet"},
    )
    updated_at = columns.Instant(_("Updated"), accessor="notice__updated_at")
    subject = columns.Prose(_("Subject"), accessor="words__subject", linkify=True)


class SubmissionTable(PortalTable):
    title = _("Acknowledgements")
    file_name = "acknowledgements"
    when_empty = _("Nothing has been sent yet. Whatever you send is acknowledged here.")

    number = columns.Column(
        _("Number"),
        accessor="id",
        linkify=lambda record: reverse("messaging:submission", args=[record.pk]),
    )
    received_at = columns.Instant(_("Received"))
    status = columns.Choice(_("Status"), Submission.Status.choices, STATUS_TONES)
    kind = columns.Choice(_("Kind"), submission_kinds)
    flow_days = columns.Text(_("Flow days"), orderable=False)
    operator = columns.Text(_("Operator"))
    username = columns.Text(_("User"))
    door = columns.Choice(_("Sent by way of"), Door.choices)
    file = columns.Text(_("File"), accessor="file_name")
    stored = columns.Number(_("Stored"), accessor="stored_count")
    skipped = columns.Number(_("Skipped"), accessor="skipped_count")
    faults = columns.Number(_("Faults"), accessor="fault_count")

    def render_flow_days(self, record: Submission) -> str:
        spans = record.day_spans
        return spans_label([(spans[0].first, spans[-1].last)] if len(spans) > 2 else spans)

    def value_flow_days(self, record: Submission) -> str:
        return record.days_in_a_file

    def render_number(self, value: int) -> str:
        return f"#{value}"


class FaultTable(PortalTable):
    title = _("Faults")
    file_name = "faults"

    row = columns.Number(_("Row"))
    column = columns.Choice(_("Column"))
    code = columns.Choice(_("Code"))
    cause = columns.Prose(_("Cause"))


def fault_row(fault: Fault) -> dict[str, Any]:
    return {
        "row": fault.row,
        "column": fault.column,
        "code": fault.code,
        "cause": fault.cause(gettext),
    }
