from typing import Any

from django import forms
from django.contrib import admin
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from guarantees.cover.admin.parts import OperatorAction, capacities_label, euro_column
from guarantees.cover.forms import AmendmentForm, DeclarationForm, WithdrawalForm
from guarantees.cover.models import Guarantee
from guarantees.cover.services import confirmation, guarantees
from guarantees.cover.wording import STATUS_TONES
from markets.common.admin import InstantField, LedgerAdmin, ReasonAction, RowAction
from markets.common.admin.display import badge
from markets.common.portal.formats import day_label, euros
from markets.common.portal.forms import DayField


class Declare(OperatorAction, DeclarationForm):
    slug, title = "new", _("Declare for an operator")
    explanation = _("For a guarantee that arrived undeclared. Confirm it next.")

    def perform(self) -> str:
        declared = guarantees.declare_guarantee(self.actor, **self.cleaned_data)
        message = gettext("%(guarantee)s. It counts once it is confirmed.")
        return message % {"guarantee": declared}


class Review(RowAction):
    @classmethod
    def is_offered(cls, row: Guarantee) -> bool:
        return row.status == Guarantee.Status.DECLARED


class Confirm(Review):
    slug, title = "confirm", _("Confirm")
    explanation = _(
        "It will count towards the operator's capacity while it is valid. "
        "Its arrival, not this confirmation, decides whether it met a deadline."
    )

    arrived_at = InstantField(label=_("Arrived at"))
    value_date = DayField(label=_("Value date"))
    iban = forms.CharField(label=_("Sending IBAN"), max_length=50)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.row.kind == Guarantee.Kind.SURETY:
            del self.fields["value_date"], self.fields["iban"]

    def perform(self) -> str:
        confirmation.confirm_guarantee(self.actor, self.row, **self.cleaned_data)
        message = gettext("Confirmed: %(guarantee)s. %(capacities)s")
        return message % {
            "guarantee": self.row,
            "capacities": capacities_label(self.row.operator_id),
        }


class Reject(Review, ReasonAction):
    slug, title = "reject", _("Reject")
    explanation = _(
        "The operator is told the reason. A deadline that waited for it is then enforced."
    )

    def perform(self) -> str:
        confirmation.reject_guarantee(self.actor, self.row, **self.cleaned_data)
        message = gettext("Rejected: %(guarantee)s. The operator is told why.")
        return message % {"guarantee": self.row}


class Amend(RowAction, AmendmentForm):
    slug, title = "amend", _("Amend the surety")
    explanation = _("The surety stands as it is until staff confirm the amendment.")

    @classmethod
    def is_offered(cls, row: Guarantee) -> bool:
        return row.can_be_amended

    def first_values(self) -> dict[str, Any]:
        return {name: getattr(self.row, name) for name in self.fields}

    def perform(self) -> str:
        new = guarantees.amend_surety(self.actor, self.row, **self.cleaned_data)
        message = gettext(
            "%(guarantee)s, valid until: %(day)s. Once confirmed, it replaces that of %(old)s €."
        )
        return message % {
            "guarantee": new,
            "day": day_label(new.last_day) or gettext("no expiry"),
            "old": euros(self.row.amount_eur),
        }


class Withdraw(RowAction, WithdrawalForm):
    slug, title = "withdraw", _("Withdraw")
    explanation = _("The amount stops counting at once. No capacity may be left negative.")

    @classmethod
    def is_offered(cls, row: Guarantee) -> bool:
        return row.status == Guarantee.Status.CONFIRMED

    def first_values(self) -> dict[str, Any]:
        return {"amount_eur": self.row.amount_eur}

    def perform(self) -> str:
        guarantees.withdraw_guarantee(self.actor, self.row, **self.cleaned_data)
        message = gettext("%(amount)s € are withdrawn from: %(guarantee)s. %(capacities)s")
        return message % {
            "amount": euros(self.cleaned_data["amount_eur"]),
            "guarantee": self.row,
            "capacities": capacities_label(self.row.operator_id),
        }


@admin.register(Guarantee)
class GuaranteeAdmin(LedgerAdmin):
    list_display = (
        "id",
        "operator",
        "kind",
        euro_column("amount_eur", _("amount (€)")),
        "state",
        "reference",
        "last_day",
        "declared_at",
    )
    list_filter = ("status", "kind")
    search_fields = ("operator__code", "reference")
    detail_fields = (
        "first_day",
        "replaces",
        "arrived_at",
        "value_date",
        "iban",
        "reviewed_at",
        "rejection",
    )
    staff_actions = (Declare, Confirm, Reject, Amend, Withdraw)

    @admin.display(description=_("status"), ordering="status")
    def state(self, guarantee: Guarantee) -> str:
        tone = STATUS_TONES[Guarantee.Status(guarantee.status)]
        return badge(guarantee.get_status_display(), tone)
