"""Gates as people call them."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from markets.common.calendar import clock_label, period_count, period_start
from markets.common.faults import in_language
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

# The words in which the jobs sum up their runs. Any other is shown as it is stored.
SUMMARY_WORDS = {
    "accounts": pgettext_lazy("summary of a run", "accounts"),
    "balances": pgettext_lazy("summary of a run", "balances"),
    "changed": pgettext_lazy("summary of a run", "changed"),
    "confirmed": pgettext_lazy("summary of a run", "confirmed"),
    "cut": pgettext_lazy("summary of a run", "cut"),
    "estimate_micro_eur": pgettext_lazy("summary of a run", "estimated CCT in µ€/MWh"),
    "expired": pgettext_lazy("summary of a run", "expired"),
    "gap": pgettext_lazy("summary of a run", "gap"),
    "imported": pgettext_lazy("summary of a run", "imported"),
    "offers": pgettext_lazy("summary of a run", "offers"),
    "operators": pgettext_lazy("summary of a run", "operators"),
    "orders": pgettext_lazy("summary of a run", "orders"),
    "overdue": pgettext_lazy("summary of a run", "overdue"),
    "periods": pgettext_lazy("summary of a run", "periods"),
    "result": pgettext_lazy("summary of a run", "result"),
    "selected": pgettext_lazy("summary of a run", "selected"),
    "source": pgettext_lazy("summary of a run", "source"),
    "statements": pgettext_lazy("summary of a run", "statements"),
    "suspended": pgettext_lazy("summary of a run", "suspended"),
    "units": pgettext_lazy("summary of a run", "units"),
    "unmet": pgettext_lazy("summary of a run", "unmet"),
}


def summary_label(summary: Mapping[str, object]) -> str:
    """`units: 12, periods: 96`."""
    return ", ".join(
        f"{SUMMARY_WORDS.get(name, name)}: {_summed_up(value)}" for name, value in summary.items()
    )


def _summed_up(value: object) -> str:
    if isinstance(value, bool):
        return gettext("yes") if value else gettext("no")
    if isinstance(value, list):
        return " ".join(map(str, value)) or "0"
    if isinstance(value, float):
        value = f"{Decimal(str(value)):f}"
    return str(SUMMARY_WORDS.get(str(value)) or in_language("", value, gettext))


def gate_label(gate: Gate) -> str:
    return label_of(gate.kind, gate.name, gate.period)


def label_of(kind: GateKind, name: str, period: int | None) -> str:
    if period:
        facts = {"kind": KIND_LABELS[kind], "period": period}
        return gettext("%(kind)s, period %(period)s") % facts
    if kind in (GateKind.CONTINUOUS_PAUSE, GateKind.CONTINUOUS_CLOSE):
        return str(KIND_LABELS[kind])
    if kind in (GateKind.PRELIMINARY_CHECK, GateKind.TECHNICAL_DATA, GateKind.MSD_OFFERS):
        return str(KIND_LABELS[kind])
    return str(KIND_LABELS[kind]) if kind == GateKind.GUARANTEES else name


def delivery_label(gate: Gate) -> str:
    """The clock times between which the gate's periods are delivered."""
    return quarters_label(gate.day, gate.quarters[0], gate.quarters[-1])


def quarters_label(day: date, first: int, last: int) -> str:
    end = "24:00" if last == period_count(day) else clock_label(period_start(day, last + 1))
    return f"{clock_label(period_start(day, first))}\N{EN DASH}{end}"
