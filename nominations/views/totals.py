"""What the checks changed over a day or a span, in MWh and euros."""

from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from markets.common.portal import columns
from markets.common.portal.forms import DayField, faults_on
from markets.common.portal.spans import DaySpanView
from markets.common.portal.tables import PortalTable
from nominations.queries.totals import CAUSES, WAYS, totals_between
from nominations.views.grid_warnings import TONES

NOT_IN = {"cause": ["brp", "zone", "unit"], "zone": ["unit"], "unit": []}


class SpanForm(forms.Form):
    first_day = DayField(widget=forms.HiddenInput, required=False)
    last_day = DayField(widget=forms.HiddenInput, required=False)
    by = forms.ChoiceField(label=_("Lines"), choices=WAYS, required=False)


class TotalTable(PortalTable):
    title = _("Energy changed")
    file_name = "rectified-energy"
    when_empty = _("The checks changed nothing on these days.")

    cause = columns.Choice(_("Cause"), {cause: cause.label for cause in CAUSES}, TONES)
    brp = columns.Choice("BRP")
    zone = columns.Choice(_("Zone"))
    unit = columns.Text(_("Unit"))
    energy_mwh = columns.Number(_("Energy"), "MWh")
    value_eur = columns.Euros(_("Worth, at MGP's prices"))


class Totals(DaySpanView):
    template_name = "nominations/totals.html"
    section = "nominations:results"
    heavy = True

    def page(self) -> dict[str, Any]:
        query = self.request.GET
        first_day, last_day = self.span.ends
        by = query.get("by") or "zone"
        form = SpanForm({"first_day": first_day, "last_day": last_day, "by": by})
        if form.is_valid():
            with faults_on(form):
                totals = totals_between(self.actor, first_day, last_day, by, query.get("brp", ""))
                has_one_brp = len({each.brp for each in totals}) <= 1
                unused = NOT_IN[by] + ["brp"] * has_one_brp
                return {"form": form, "table": TotalTable(totals, self.request, exclude=unused)}
        return {"form": form}

    def file_day(self) -> date | None:
        """A line sums over the span, which the file's name gives."""
        return self.span.first_day if len(self.span) == 1 else None
