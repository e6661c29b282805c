"""Staff send a document for an operator that can't, or vouch for a user's e-mail address."""

from dataclasses import replace
from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor, Role
from markets.common.approvals.models import Proposal
from markets.common.approvals.remedies import Remedy
from markets.common.document_types import all_document_types
from markets.common.faults import Refused
from markets.common.models import Submission
from markets.common.portal.forms import DayField, UploadForm
from markets.registry.models import Operator, User
from markets.registry.services.accounts import confirm_address


def document_choices() -> list[tuple[str, Any]]:
    return [(name, each.label) for name, each in all_document_types().items()]


class DocumentForm(UploadForm):
    field_order = ["operator", "document", "day"]

    operator = forms.ModelChoiceField(Operator.objects.all(), label=_("Operator"))
    document = forms.ChoiceField(label=_("Document"), choices=document_choices)
    day = DayField(
        label=_("Flow day"), required=False, help_text=_("For a file that has no day column.")
    )


def submit_for_operator(actor: Actor, proposal: Proposal) -> dict[str, Any]:
    """The document is received when approved, so a gate that closes meanwhile stays closed."""
    given = proposal.arguments
    operator = Operator.objects.get(code=given["operator"])
    as_trader = replace(
        actor, operator=operator.code, role=Role.TRADER, is_staff=False, is_terna=operator.is_terna
    )
    day = date.fromisoformat(given["day"]) if given["day"] else None
    # It overwrites nothing that the operator has sent since it was proposed.
    upload = replace(proposal.upload, seen=proposal.proposed_at)
    submission = all_document_types()[given["document"]].submit(as_trader, upload, day)
    if submission.status == Submission.Status.REJECT:
        raise Refused(submission.faults, submission.fault_count)
    return {
        "status": submission.status,
        "stored": submission.stored_count,
        "skipped": submission.skipped_count,
        "refused": submission.fault_count,
    }


SUBMIT_FOR_OPERATOR = Remedy(
    "submit", _("Submit for an operator"), DocumentForm, submit_for_operator
)


class AddressForm(forms.Form):
    user = forms.ModelChoiceField(
        User.objects.exclude(address_set_by=""), label=_("User"), to_field_name="username"
    )
    email = forms.EmailField(
        label=_("E-mail"),
        help_text=_("A password set by a link to this address will count as the user's own."),
    )

    def clean_user(self) -> str:
        return self.cleaned_data["user"].username


def _confirm_address(actor: Actor, proposal: Proposal) -> dict[str, Any]:
    given = proposal.arguments
    confirm_address(actor, User.objects.get(username=given["user"]), given["email"])
    return {}


CONFIRM_ADDRESS = Remedy(
    "confirm-address", _("Confirm a user's address"), AddressForm, _confirm_address
)
