"""Gates as people call them."""

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.calendar import clock_label, period_count, period_start
from markets.timetable.rules.gates import Gate, GateKind

KIND_LABELS = {
    GateKind.DAY_AHEAD: _("Day-ahead auction"),
    GateKind.INTRADAY: _("Intraday auction"),
    GateKind.PRELIMINARY_CHECK: _("Preliminary check"),
    GateKind.NOMINATIONS: _("Nominations"),
}


def gate_label(gate: Gate) -> str:
    if gate.period:
        facts = {"kind": KIND_LABELS[gate.kind], "period": gate.period}
        return gettext("%(kind)s, period %(period)s") % facts
    if gate.kind == GateKind.PRELIMINARY_CHECK:
        return str(KIND_LABELS[gate.kind])
    return gate.name


def delivery_label(gate: Gate) -> str:
    """The clock times between which the gate's periods are delivered."""
    first, last = gate.quarters[0], gate.quarters[-1]
    ends_the_day = last == period_count(gate.day)
    end = "24:00" if ends_the_day else clock_label(period_start(gate.day, last + 1))
    return f"{clock_label(period_start(gate.day, first))}\N{EN DASH}{end}"
