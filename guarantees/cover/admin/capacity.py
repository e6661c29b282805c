from typing import Any

from django import forms
from django.contrib import admin
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from guarantees.cover.admin.parts import OperatorAction, capacities_label, euro_column
from guarantees.cover.admin.weeks import RecordPayment
from guarantees.cover.forms import EurosField
from guarantees.cover.models import AdjustmentRequest, Payment, Recalculation, Share
from guarantees.cover.services.adjustments import post_adjustment
from guarantees.cover.wording import REQUEST_TONES
from markets.common.admin import LedgerAdmin, display
from markets.common.portal import formats
from markets.common.portal.forms import DayField
from markets.ledger.rules.terms import Item


class PostAdjustment(OperatorAction):
    slug, title = "adjust", _("Post an adjustment")
    explanation = _("It joins the balance of its week, with no further VAT. Negative is a debit.")

    share = forms.ChoiceField(label=_("Share"), choices=Share.choices)
    day = DayField(label=_("Flow day"))
    amount_eur = EurosField(min_value=None)
    reason = forms.CharField(label=_("Reason"), max_length=100)

    def perform(self) -> str:
        post_adjustment(self.actor, **self.cleaned_data)
        return f"{self.summary()}. {capacities_label(self.cleaned_data['operator'])}"


@admin.register(Payment)
class PaymentAdmin(LedgerAdmin):
    list_display = (
        "recorded_at",
        "operator",
        "share",
        "monday",
        euro_column("amount_eur", _("amount (€)")),
        euro_column("left_eur", _("left to pay (€)")),
        "reference",
    )
    list_filter = ("share",)
    search_fields = ("operator__code", "reference")
    staff_actions = (RecordPayment, PostAdjustment)

    def buttons(self, row: Any = None) -> list[tuple[str, Any]]:
        posted = f"{reverse('admin:ledger_ledgerline_changelist')}?item__exact={Item.ADJUSTMENT}"
        return [*super().buttons(row), *([] if row else [(posted, _("Posted adjustments"))])]


@admin.register(Recalculation)
class RecalculationAdmin(LedgerAdmin):
    list_display = (
        "at",
        "operator",
        "share",
        "cause",
        "reference",
        euro_column("capacity_eur", _("capacity (€)")),
    )
    list_filter = ("share", "cause")
    search_fields = ("operator__code", "reference")
    detail_fields = ("guarantee", "weeks")

    @admin.display(description=_("guarantee (€)"))
    def guarantee(self, row: Recalculation) -> str:
        return formats.euros(row.capacity.guarantee_eur)

    @admin.display(description=_("unpaid weeks"))
    def weeks(self, row: Recalculation) -> str:
        weeks = row.capacity.weeks.items()
        return display.figures_table(
            [gettext("Week of"), gettext("Amount (€)")],
            ((formats.day_label(monday), formats.euros(eur)) for monday, eur in weeks),
        )


@admin.register(AdjustmentRequest)
class AdjustmentRequestAdmin(LedgerAdmin):
    list_display = (
        "opened_at",
        "operator",
        "share",
        "standing",
        euro_column("amount_eur", _("least amount to pay in (€)")),
        "due_at",
    )
    list_filter = ("share", ("closed_at", admin.EmptyFieldListFilter))
    search_fields = ("operator__code",)
    detail_fields = (euro_column("shortfall_eur", _("shortfall (€)")), "suspended_at", "closed_at")

    @admin.display(description=_("state"))
    def standing(self, request: AdjustmentRequest) -> str:
        state = AdjustmentRequest.State(request.state)
        return display.badge(state.label, REQUEST_TONES[state])
