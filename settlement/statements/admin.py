from datetime import date
from typing import Any

from django.contrib import admin
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from guarantees.cover.admin.weeks import WeekAction
from markets.common import clock
from markets.common.admin import LedgerAdmin, display
from markets.common.portal import formats
from markets.common.quantities import from_cents
from settlement.statements.models import LateCharge, Statement
from settlement.statements.queries.weeks import charges_owed, overdue_weeks
from settlement.statements.services.charges import charge_for_lateness


def _euros(name: str, label: Any) -> display.Column:
    return display.column(name, label, lambda c: display.number(formats.euros(from_cents(c))))


class WithDues(LedgerAdmin):
    def buttons(self, row: Any = None) -> list[tuple[str, Any]]:
        dues = [] if row else [(reverse("statements:dues"), _("Who owes what"))]
        return [*dues, *super().buttons(row)]


@admin.register(Statement)
class StatementAdmin(WithDues):
    list_display = (
        *("statement_number", "operator", "counterparty", "first_day", "last_day"),
        _euros("gross_cents", _("gross (€)")),
        *("closed_at", "files"),
    )
    list_filter = ("counterparty",)
    search_fields = ("operator__code", "operator_name")
    detail_fields = (
        "line_count",
        _euros("net_cents", _("net (€)")),
        _euros("vat_cents", _("VAT (€)")),
    )

    @admin.display(description=_("Number"))
    def statement_number(self, statement: Statement) -> str:
        return statement.number

    @admin.display(description=_("Download"))
    def files(self, statement: Statement) -> str:
        return render_to_string("statements/files.html", {"record": statement})


class ChargeForLateness(WeekAction):
    slug, title = "new", _("Charge penalty and interest")
    explanation = _(
        "The penalty is charged once for a week, and interest for the late days that haven't borne "
        "it yet. Both are billed with the current week, and bear no VAT."
    )

    def candidates(self) -> list[tuple[str, str, date, Any]]:
        weeks = overdue_weeks(self.actor, clock.today())
        return [(each.operator, each.share, each.week, -each.overdue_eur) for each in weeks]

    def standing(self, operator: str, share: str, monday: date) -> str:
        owed = charges_owed(operator, share, monday, clock.today())
        return gettext(
            "To charge: a penalty of %(penalty)s € and interest of %(interest)s €. "
            "Late days: %(days)s."
        ) % {
            "penalty": formats.euros(owed.penalty_eur),
            "interest": formats.euros(owed.interest_eur),
            "days": owed.days,
        }

    def perform(self) -> str:
        charge = charge_for_lateness(self.actor, **self.cleaned_data)
        told = gettext("Charged: a penalty of %(penalty)s € and interest of %(interest)s €.") % {
            "penalty": formats.euros(from_cents(charge.penalty_cents)),
            "interest": formats.euros(from_cents(charge.interest_cents)),
        }
        return f"{self.named(charge.operator_id, charge.share, charge.week)} {told}"


@admin.register(LateCharge)
class LateChargeAdmin(WithDues):
    list_display = (
        *("day", "operator", "share", "week", "late_days"),
        _euros("penalty_cents", _("penalty (€)")),
        _euros("interest_cents", _("interest (€)")),
    )
    search_fields = ("operator__code",)
    staff_actions = (ChargeForLateness,)
