"""The page that a shift begins with."""

from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.utils.translation import gettext_lazy as _

from markets.common import clock
from markets.common.calendar import ROME
from markets.common.portal.forms import faults_on
from markets.common.portal.views import PortalView
from markets.registry.models import Operator
from nominations.queries.findings import KINDS
from nominations.queries.handover import USUAL_SPAN, Handover, handover_of

SENT_PER_PAGE = 20
# Of each kind. The findings page has them all.
FINDINGS_SHOWN = 50
LAST_HOURS = (8, 12, 24)
LOCAL_MINUTE = "%Y-%m-%dT%H:%M"


class SinceField(forms.DateTimeField):
    widget = forms.DateTimeInput({"type": "datetime-local"}, LOCAL_MINUTE)

    def to_python(self, value: Any) -> datetime | None:
        """In the hour that repeats, it takes the earlier instant, which misses nothing."""
        try:
            instant = datetime.fromisoformat(value)
        except (TypeError, ValueError):
            return super().to_python(value)
        return instant if instant.tzinfo else instant.replace(tzinfo=ROME)


class HandoverForm(forms.Form):
    operator = forms.ModelChoiceField(Operator.objects.all(), label=_("Operator"), required=False)
    since = SinceField(label=_("Since"), required=False)


class HandoverPage(PortalView):
    template_name = "nominations/handover.html"

    def page(self) -> dict[str, Any]:
        now = clock.now()
        form = HandoverForm({"since": _local(now - USUAL_SPAN), **self.request.GET.dict()})
        if not self.actor.is_staff:
            del form.fields["operator"]
        shortcuts = [(hours, _local(now - timedelta(hours=hours))) for hours in LAST_HOURS]
        context = {"form": form, "shortcuts": shortcuts}
        if form.is_valid() and (operator := form.cleaned_data.get("operator", self.actor.operator)):
            with faults_on(form):
                code = getattr(operator, "code", "")
                context |= self._parts(
                    handover_of(self.actor, now, form.cleaned_data["since"], code)
                )
        return context

    def _parts(self, handover: Handover) -> dict[str, Any]:
        page = Paginator(handover.submissions, SENT_PER_PAGE).get_page(self.request.GET.get("page"))
        return {
            "handover": handover,
            "page": page,
            "sent": handover.described(list(page)),
            "notes": [(note, KINDS[note.place.kind]) for note in handover.notes],
            "changed_by_checks": handover.changed_by_checks[:FINDINGS_SHOWN],
            "cut_to_position": handover.cut_to_position[:FINDINGS_SHOWN],
            "still_open": handover.still_open[:FINDINGS_SHOWN],
        }


def _local(instant: datetime) -> str:
    return instant.astimezone(ROME).strftime(LOCAL_MINUTE)
