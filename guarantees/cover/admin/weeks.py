"""Staff's actions on one operator's week. Each first shows how that week stands."""

from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.template.loader import render_to_string
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from guarantees.cover.admin.parts import OperatorAction, capacities_label
from guarantees.cover.forms import EurosField
from guarantees.cover.models import Share
from guarantees.cover.queries.dues import due_eur, open_weeks
from guarantees.cover.services.payments import record_payment
from markets.common import clock
from markets.common.calendar import monday_of
from markets.common.portal import formats
from markets.common.portal.forms import DayField

CANDIDATES_SHOWN = 20


class WeekAction(OperatorAction):
    share = forms.ChoiceField(label=_("Share"), choices=Share.choices)
    week = DayField(label=_("Week"), help_text=_("Any of its flow days."))

    def candidates(self) -> list[tuple[str, str, date, Decimal]]:
        """The weeks to choose from, oldest first: operator, share, Monday and what it owes."""
        raise NotImplementedError

    def standing(self, operator: str, share: str, monday: date) -> str:
        raise NotImplementedError

    @cached_property
    def chosen(self) -> tuple[str, str, date] | None:
        """The week that the form, or the link to it, names."""
        try:
            operator, share, day = (
                self.fields[name].clean(self[name].value())
                for name in ("operator", "share", "week")
            )
        except ValidationError:
            return None
        return operator.code, share, monday_of(day)

    def preface(self) -> str:
        context: dict[str, Any]
        if self.chosen:
            context = {"standing": f"{self.named(*self.chosen)} {self.standing(*self.chosen)}"}
        else:
            weeks = self.candidates()
            shown = [(*week, Share(week[1]).label) for week in weeks[:CANDIDATES_SHOWN]]
            context = {"weeks": shown, "more": len(weeks) - len(shown)}
        return render_to_string("admin/cover/weeks.html", context)

    @staticmethod
    def named(operator: str, share: str, monday: date) -> str:
        return gettext("%(operator)s, %(share)s, week of %(monday)s.") % {
            "operator": operator,
            "share": Share(share).label,
            "monday": formats.day_label(monday),
        }


class RecordPayment(WeekAction):
    slug, title = "new", _("Record a payment")
    explanation = _("Only payment in full frees a week. A negative amount pays out a credit.")

    amount_eur = EurosField(min_value=None)
    reference = forms.CharField(label=_("Reference"), max_length=100, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.is_bound and self.chosen and (owed_eur := due_eur(*self.chosen)):
            self.initial = {"amount_eur": owed_eur, **self.initial}

    def candidates(self) -> list[tuple[str, str, date, Decimal]]:
        ended = (week for week in open_weeks() if week.monday < monday_of(clock.today()))
        return [(week.operator, week.share, week.monday, week.due_eur) for week in ended]

    def standing(self, operator: str, share: str, monday: date) -> str:
        return _left(due_eur(operator, share, monday)) or gettext("Nothing is due.")

    def perform(self) -> str:
        payment = record_payment(self.actor, **self.cleaned_data)
        if payment.amount_eur < 0:
            done = gettext("Paid out: %(amount)s €.")
        else:
            done = gettext("Received: %(amount)s €.")
        effect = _left(payment.left_eur) or gettext("The week is paid in full.")
        if payment.left_eur > 0:
            effect += " " + gettext("A part payment frees no cover.")
        else:
            effect += " " + capacities_label(payment.operator_id)
        week = self.named(payment.operator_id, payment.share, payment.monday)
        return f"{week} {done % {'amount': formats.euros(abs(payment.amount_eur))}} {effect}"


def _left(owed_eur: Decimal) -> str:
    amount = {"left": formats.euros(abs(owed_eur))}
    if owed_eur < 0:
        return gettext("%(left)s € are left to pay out.") % amount
    return gettext("%(left)s € are left to pay.") % amount if owed_eur else ""
