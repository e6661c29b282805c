"""The tables of the guarantee pages."""

from typing import Any

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from guarantees.cover.models import AdjustmentRequest, Cause, Guarantee, Share
from guarantees.cover.models.fields import as_number
from guarantees.cover.queries.own import WeekLine
from guarantees.cover.wording import REQUEST_TONES, STATUS_TONES
from markets.common.portal import columns
from markets.common.portal.tables import PortalTable


class ExactEuros(columns.Euros):
    """Of an `ExactField` in a queryset, which would otherwise sort as text."""

    def order(self, queryset: Any, is_descending: bool) -> tuple[Any, bool]:
        number = as_number(str(self.accessor))
        return queryset.order_by(number.desc() if is_descending else number.asc()), True


def _week_url(record: Any) -> str:
    return reverse("cover:week", args=[record.share, record.monday])


class WeekTable(PortalTable):
    title = _("Exposure by week")
    file_name = "exposure"
    when_empty = _("Nothing weighs on your guarantees.")

    monday = columns.Day(_("Week of"), linkify=_week_url)
    share = columns.Choice(_("Share"), Share.choices)
    balance_eur = columns.Euros(_("Balance"))
    exposure_eur = columns.Euros(_("Exposure"))
    settled_by = columns.Day(_("Settled by"))


class LineTable(PortalTable):
    title = _("What makes up the week")
    file_name = "exposure"
    when_empty = _("Nothing was posted for this week.")

    day = columns.Day(_("Flow day"))
    label = columns.Text(_("Item"))
    reference = columns.Text(_("Reference"))
    is_paid = columns.Choice(
        _("State"), {True: _("Paid"), False: _("Unpaid")}, {True: "good", False: "quiet"}
    )
    before_vat_eur = columns.Euros(_("Before VAT"))
    with_vat_eur = columns.Euros(_("With VAT"))

    def render_label(self, record: WeekLine) -> str:
        if not record.url:
            return record.label
        return format_html('<a href="{}">{}</a>', record.url, record.label)


class PaymentTable(PortalTable):
    title = _("Payments")
    file_name = "payments"
    when_empty = _("No payment is recorded. Only payment in full frees a week.")

    recorded_at = columns.Instant(_("Recorded"))
    reference = columns.Text(_("Reference"))
    amount_eur = columns.Euros(_("Amount"))
    left_eur = columns.Euros(_("Left to pay"))


class HistoryTable(PortalTable):
    title = _("Recalculations")
    file_name = "capacity"

    at = columns.Instant(
        _("When"), linkify=lambda record: reverse("cover:recalculation", args=[record.pk])
    )
    share = columns.Choice(_("Share"), Share.choices)
    cause = columns.Choice(_("Cause"), Cause.choices)
    reference = columns.Text(_("Reference"))
    guarantee_eur = columns.Euros(
        _("Guarantee"), accessor="capacity__guarantee_eur", orderable=False
    )
    exposure_eur = columns.Euros(_("Exposure"), accessor="capacity__exposure_eur", orderable=False)
    capacity_eur = ExactEuros(_("Capacity"), accessor="capacity_eur")


class AdjustmentTable(PortalTable):
    title = _("Posted adjustments")
    file_name = "adjustments"
    when_empty = _("Staff have posted no adjustment.")

    posted_at = columns.Instant(_("Recorded"))
    day = columns.Day(
        _("Flow day"),
        linkify=lambda record: reverse("cover:week", args=[record.share, record.week]),
    )
    share = columns.Choice(_("Share"), Share.choices)
    reference = columns.Text(_("Reason"))
    gross_eur = columns.Euros(_("Amount"), order_by="gross_cents")


class RequestTable(PortalTable):
    title = _("Adjustment requests")
    file_name = "adjustment-requests"
    when_empty = _("You have had no adjustment request.")

    opened_at = columns.Instant(_("Opened"))
    share = columns.Choice(_("Share"), Share.choices)
    state = columns.Choice(_("State"), AdjustmentRequest.State.choices, REQUEST_TONES)
    due_at = columns.Instant(_("Deadline"))
    suspended_at = columns.Instant(_("Suspended at"))
    closed_at = columns.Instant(_("Closed at"))
    amount_eur = columns.Euros(_("Least to pay in"))


class GuaranteeTable(PortalTable):
    title = _("Sureties and deposits")
    file_name = "guarantees"
    when_empty = _("You have given no guarantee yet.")

    declared_at = columns.Instant(_("Declared"))
    kind = columns.Choice(_("Kind"), Guarantee.Kind.choices)
    reference = columns.Text(_("Bank and reference"))
    status = columns.Choice(_("Status"), Guarantee.Status.choices, STATUS_TONES)
    first_day = columns.Day(_("Valid from"))
    last_day = columns.Day(_("Valid until"))
    amount_eur = columns.Euros(_("Amount"))
    actions = columns.Fragment(_("Actions"), "cover/guarantee_actions.html")
