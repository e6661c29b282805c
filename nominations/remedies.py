"""The form with which staff propose a corrected final check. A colleague must approve it."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.approvals.models import Proposal
from markets.common.approvals.remedies import Remedy
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.portal.forms import DayField
from markets.common.portal.numbers import NumberField, WholeNumberField
from markets.common.quantities import MAX_KW, MW_DECIMALS, to_mw
from nominations.rules.corrections import InputChange
from nominations.services.corrections import correct_final_checks
from nominations.services.notices import UNITS_NAMED


def _megawatts(label: Any) -> NumberField:
    most = to_mw(MAX_KW)
    return NumberField(
        label=label, required=False, min_value=-most, max_value=most, decimal_places=MW_DECIMALS
    )


class CorrectionForm(forms.Form):
    day = DayField(label=_("Flow day"))
    first_period = WholeNumberField(label=_("First period"), min_value=1, max_value=100)
    last_period = WholeNumberField(
        label=_("Last period"), required=False, min_value=1, max_value=100
    )
    unit = forms.CharField(
        label=_("Unit"),
        required=False,
        max_length=64,
        help_text=_("Trades count as they stand now. Name a unit to correct its inputs too."),
    )
    nomination_mw = _megawatts(_("Nomination, MW"))
    revoke = forms.BooleanField(label=_("Revoke its nomination"), required=False)
    min_mw = _megawatts(_("Min, MW"))
    max_mw = _megawatts(_("Max, MW"))


def _changes(given: dict[str, Any]) -> list[InputChange]:
    nomination_kw, min_kw, max_kw = (
        None if given.get(name) is None else int(Decimal(given[name]).scaleb(MW_DECIMALS))
        for name in ("nomination_mw", "min_mw", "max_mw")
    )
    unit = given.get("unit", "")
    change = InputChange(unit, nomination_kw, given.get("revoke", False), min_kw, max_kw)
    if change.revokes and nomination_kw is not None:
        message = gettext_noop("Give a nomination or revoke it, not both.")
        raise Refused(Fault("invalid", message, column="revoke"))
    if bool(unit) == (change == InputChange(unit)):
        message = gettext_noop("Give a unit together with what to correct, or neither.")
        raise Refused(Fault("missing_value", message, column="unit"))
    return [change] if unit else []


def _correct(actor: Actor, proposal: Proposal) -> dict[str, Any]:
    given = proposal.arguments
    day, first = date.fromisoformat(given["day"]), given["first_period"]
    periods = range(first, (given.get("last_period") or first) + 1)
    done = correct_final_checks(actor, day, periods, _changes(given), proposal.reason)
    return {
        "periods": [check.periods[0] for check in done.checks],
        "brps": done.brps,
        "units": done.units[:UNITS_NAMED],
        "unit_count": len(done.units),
    }


CORRECT_FINAL_CHECK = Remedy("correct-check", _("Correct a final check"), CorrectionForm, _correct)
