"""Gates as people call them."""

from datetime import date

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.calendar import clock_label, period_count, period_start
from markets.timetable.rules.gates import Gate, GateKind

KIND_LABELS = {
    GateKind.PCE_TRANSACTIONS: _("PCE transactions"),
    GateKind.CET_OFFERS: _("CET offers"),
    GateKind.DAY_AHEAD: _("Day-ahead auction"),
    GateKind.INTRADAY: _("Intraday auction"),
    GateKind.PRELIMINARY_CHECK: _("Preliminary check"),
    GateKind.NOMINATIONS: _("Nominations"),
    GateKind.CONTINUOUS: _("MI-XBID"),
    GateKind.CONTINUOUS_PAUSE: _("Pause of MI-XBID"),
    GateKind.CONTINUOUS_CLOSE: _("End of MI-XBID"),
    GateKind.TECHNICAL_DATA: _("Technical data"),
    GateKind.MSD_OFFERS: _("MSD offers"),
    GateKind.MSD: _("MSD sub-phase"),
    GateKind.MB: _("MB session"),
    GateKind.GUARANTEES: _("Review of guarantees"),
}


def gate_label(gate: Gate) -> str:
    if gate.period:
        facts = {"kind": KIND_LABELS[gate.kind], "period": gate.period}
        return gettext("%(kind)s, period %(period)s") % facts
    if gate.kind in (GateKind.CONTINUOUS_PAUSE, GateKind.CONTINUOUS_CLOSE):
        return str(KIND_LABELS[gate.kind])
    if gate.kind in (GateKind.PRELIMINARY_CHECK, GateKind.TECHNICAL_DATA, GateKind.MSD_OFFERS):
        return str(KIND_LABELS[gate.kind])
    return str(KIND_LABELS[gate.kind]) if gate.kind == GateKind.GUARANTEES else gate.name


def delivery_label(gate: Gate) -> str:
    """The clock times between which the gate's periods are delivered."""
    return quarters_label(gate.day, gate.quarters[0], gate.quarters[-1])


def quarters_label(day: date, first: int, last: int) -> str:
    end = "24:00" if last == period_count(day) else clock_label(period_start(day, last + 1))
    return f"{clock_label(period_start(day, first))}\N{EN DASH}{end}"
