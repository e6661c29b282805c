"""Gates and parameters as people call them."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.utils.text import capfirst
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from markets.common.calendar import clock_label, period_count, period_start
from markets.common.faults import in_language
from markets.timetable.rules.gates import Gate, GateKind
from markets.timetable.rules.parameters import FixedGate, Moment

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

TIMETABLE_LABELS = {
    "current": _("MI-A1 to MI-A3, three MSD sub-phases"),
    "six-sub-phases": _("MI-A1 to MI-A3, six MSD sub-phases"),
    "terna-2011": _("MI1 to MI4, three MSD sub-phases"),
}

# A rulebook's parts, in the order of its form.
SECTIONS = {
    "auctions": _("Auctions"),
    "nominations": _("Nominations"),
    "continuous": _("MI-XBID"),
    "pce": "PCE",
    "fees": _("Fees, in €/MWh"),
    "late_payment": _("Late payment"),
    "dispatch_priority": _("Dispatch priority (1 is first)"),
}

# By a parameter's path, less its section. One that has no label here goes by its name.
PARAMETER_LABELS = {
    "minutes": _("Periods, in minutes"),
    "opens": _("Opens"),
    "gate_lead_minutes": _("Minutes from gate to delivery"),
    "group_by": _("Units are grouped by"),
    "grouped_sides": _("Sides that are grouped"),
    "ungrouped_types": _("Types that are in no group"),
    "implicit_nominations": _("Implicit nominations"),
    "order_of_cuts": _("Order of cuts"),
    "stretches_zero": _("A nomination of 0 is stretched to its margins"),
    "within_tier": _("Cuts within a tier"),
    "cct_on_every_account": _("CCT on every account"),
    "day_ahead_minutes": _("MGP's products, in minutes"),
    "intraday_minutes": _("MI's products, in minutes"),
    "steps": _("Offers per portfolio, side and period"),
    "blocks": _("Blocks per operator and session"),
    "quantity_decimals": _("Decimals of a quantity"),
    "decimals_without_note": _("Decimals taken without a note"),
    "day_ahead_prices.floor_eur": _("MGP's lowest price, €/MWh"),
    "day_ahead_prices.cap_eur": _("MGP's highest price, €/MWh"),
    "intraday_prices.floor_eur": _("MI's lowest price, €/MWh"),
    "intraday_prices.cap_eur": _("MI's highest price, €/MWh"),
    "conventional_price_eur": _("Value of a purchase without a price, €/MWh"),
    "time_limit_seconds": _("Time limit of a clearing, in seconds"),
    "ties": _("Ties at the clearing price"),
    "day_ahead_eur": "MGP",
    "intraday_eur": "MI, MI-XBID",
    "pce_eur": "PCE",
    "penalty_basis_points": _("Penalty, in basis points"),
    "interest_basis_points_a_year": _("Interest, in basis points a year"),
}

CHOICE_LABELS = {
    "zone": pgettext_lazy("parameter", "zone"),
    "portfolio": pgettext_lazy("parameter", "portfolio"),
    "injection": pgettext_lazy("parameter", "injection"),
    "withdrawal": pgettext_lazy("parameter", "withdrawal"),
    "pro-rata": pgettext_lazy("parameter", "pro rata"),
    "priority": pgettext_lazy("parameter", "by dispatch priority"),
    "latest-first": pgettext_lazy("parameter", "the latest first"),
    "in-turn": pgettext_lazy("parameter", "in turn"),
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


def parameter_label(path: tuple[str, ...]) -> str:
    section, *rest = path
    label = PARAMETER_LABELS.get(".".join(rest)) if rest else SECTIONS.get(section)
    # The registry has put the technologies into words.
    return str(label or capfirst(gettext(path[-1].replace("_", " ").replace("-", " "))))


def choice_label(value: object) -> str:
    return str(CHOICE_LABELS.get(str(value), value))


def moment_label(moment: Moment) -> str:
    """`12:00 D-1`."""
    clock = moment.time.isoformat("seconds" if moment.time.second else "minutes")
    return f"{clock} D{moment.day or ''}"


def fixed_gate_label(gate: FixedGate) -> str:
    hours = (moment_label(each) for each in (gate.opens, gate.closes) if each)
    parts = [str(KIND_LABELS[gate.kind]), " \N{EN DASH} ".join(hours)]
    if gate.from_hour:
        parts.append(gettext("for delivery from %(hour)02d:00") % {"hour": gate.from_hour})
    return ", ".join(parts)
