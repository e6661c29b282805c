from functools import cached_property
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path
from django.utils.html import format_html
from django.utils.http import content_disposition_header
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.admin import Action, LedgerAdmin, ReasonAction, RowAction, display
from markets.common.approvals import services
from markets.common.approvals.models import Proposal
from markets.common.approvals.remedies import Remedy, all_remedies
from markets.common.portal.formats import instant_label
from markets.common.portal.forms import UploadForm

TONES: dict[str, str] = {Proposal.State.PENDING: "warn", Proposal.State.APPROVED: "good"}


class Propose(Action):
    """Joined with a remedy's own form."""

    explanation = _("Nothing happens until another member of staff approves.")

    reason = forms.CharField(label=_("Reason"), max_length=200)

    def perform(self) -> str:
        given = dict(self.cleaned_data)
        reason, upload = given.pop("reason"), None
        if isinstance(self, UploadForm):
            upload = self.upload()
            given = {k: value for k, value in given.items() if k not in UploadForm.base_fields}
        arguments = {
            k: value.pk if isinstance(value, Model) else value for k, value in given.items()
        }
        proposal = services.propose(self.actor, self.slug, arguments, reason, upload)
        message = gettext("Proposed: %(proposal)s. It now awaits a colleague's approval.")
        return message % {"proposal": proposal}


def proposing(remedy: Remedy) -> type[Action]:
    return type("Propose", (Propose, remedy.form), {"slug": remedy.name, "title": remedy.label})


class Decision(RowAction):
    @classmethod
    def is_offered(cls, row: Proposal) -> bool:
        return row.state == Proposal.State.PENDING


class Approve(Decision):
    slug, title = "approve", _("Approve")

    @property
    def explanation(self) -> str:  # type: ignore[override]
        row = self.row
        asked = gettext("%(user)s proposed it on %(at)s: “%(reason)s”.") % {
            "user": row.proposed_by,
            "at": instant_label(row.proposed_at),
            "reason": row.reason,
        }
        effect = gettext("The remedy is carried out at once, and the journal names you both.")
        return " ".join(filter(None, (asked, effect, _outcome(row))))

    def perform(self) -> str:
        approved = services.approve(self.actor, self.row)
        done = gettext("Approved and carried out: %(proposal)s.") % {"proposal": approved}
        return f"{done} {_outcome(approved)}".strip()


class Decline(Decision, ReasonAction):
    slug, title = "decline", _("Decline")
    explanation = _("The proposal is closed, and nothing is carried out.")

    def perform(self) -> str:
        services.decline(self.actor, self.row, **self.cleaned_data)
        return gettext("Declined, and not carried out: %(proposal)s.") % {"proposal": self.row}


def _outcome(proposal: Proposal) -> str:
    if not proposal.outcome:
        return ""
    is_open = proposal.state == Proposal.State.PENDING
    message = gettext("Its dry run gave: %(facts)s.") if is_open else gettext("Outcome: %(facts)s.")
    return message % {"facts": display.facts(proposal.outcome)}


def remedy_label(name: str) -> str:
    remedy = all_remedies().get(name)
    return str(remedy.label) if remedy else name


@admin.register(Proposal)
class ProposalAdmin(LedgerAdmin):
    list_display = (
        display.column("remedy", _("remedy"), remedy_label),
        "arguments_in_words",
        "reason",
        "proposed_by",
        "proposed_at",
        "state_badge",
        "decided_by",
    )
    list_filter = ("state",)
    detail_fields = (
        "decided_at",
        "document",
        display.column("outcome", _("outcome, or that of the dry run"), display.facts),
    )

    @cached_property
    def staff_actions(self) -> list[type[Action]]:  # type: ignore[override]
        return [*map(proposing, all_remedies().values()), Approve, Decline]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Proposal]:
        return super().get_queryset(request).defer("content")

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.document_view)
        return [path("<int:pk>/file/", view, name=self.url_name("file")), *super().get_urls()]

    def document_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        upload = get_object_or_404(Proposal, pk=pk).upload
        headers: dict[str, Any] = {
            "Content-Disposition": content_disposition_header(True, upload.name or "cells.txt")
        }
        return HttpResponse(upload.content, "application/octet-stream", headers=headers)

    @admin.display(description=_("state"), ordering="state")
    def state_badge(self, proposal: Proposal) -> str:
        return display.badge(proposal.get_state_display(), TONES.get(proposal.state, ""))

    @admin.display(description=_("details"))
    def arguments_in_words(self, proposal: Proposal) -> str:
        return proposal.details

    @admin.display(description=_("file"))
    def document(self, proposal: Proposal) -> str:
        if not proposal.content:
            return "—"
        name = proposal.file_name or gettext("Pasted cells")
        return format_html('<a href="{}">{}</a>', self.url("file", proposal.pk), name)
