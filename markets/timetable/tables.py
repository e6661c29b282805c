from dataclasses import dataclass
from datetime import datetime

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from markets.common.portal import columns
from markets.common.portal.tables import PortalTable
from markets.timetable.rules.gates import Gate
from markets.timetable.wording import KIND_LABELS, delivery_label, gate_label


class GateState(TextChoices):
    AHEAD = "ahead", pgettext_lazy("gate", "To come")
    OPEN = "open", pgettext_lazy("gate", "Open")
    PASSED = "passed", pgettext_lazy("gate", "Passed")


@dataclass(frozen=True)
class GateRow:
    gate: Gate
    now: datetime
    # Why staff moved the gate, if they did.
    moved_because: str = ""

    @property
    def label(self) -> str:
        return gate_label(self.gate)

    @property
    def delivery(self) -> str:
        return delivery_label(self.gate)

    @property
    def state(self) -> str:
        if self.gate.at <= self.now:
            return GateState.PASSED.value
        return (GateState.OPEN if self.gate.is_open(self.now) else GateState.AHEAD).value


class GateTable(PortalTable):
    title = _("Gates")
    file_name = "gates"
    # A whole day on one page.
    rows_per_page = 250

    gate = columns.Text(_("Gate"), accessor="label", order_by=("gate__kind", "gate__at"))
    closes_at = columns.Instant(_("Closes"), accessor="gate__at")
    time_left = columns.Fragment(_("Time left"), "timetable/time_left.html")
    state = columns.Choice(
        _("State"),
        GateState.choices,
        {GateState.OPEN: "good", GateState.AHEAD: "info", GateState.PASSED: "quiet"},
    )
    delivery = columns.Text(_("Delivery"))
    opens_at = columns.Instant(_("Opens"), accessor="gate__opens_at")
    kind = columns.Choice(_("Kind"), KIND_LABELS, accessor="gate__kind")
    moved_from = columns.Instant(_("Moved from"), accessor="gate__moved_from")
    moved_because = columns.Prose(_("Moved because"))
