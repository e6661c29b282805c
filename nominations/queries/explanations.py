"""Puts a value's steps into words, in the reader's language."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

from django.utils.text import get_text_list
from django.utils.translation import get_language, gettext

from markets.common.portal.formats import megawatt_writer
from markets.timetable.rules.parameters import NominationRules
from nominations.queries.outcome import DayOutcome, Reason
from nominations.rules.congruity import Origin
from nominations.rules.groups import NO_GROUP

BALANCE = "balance"
ORIGIN_NAMES = {origin.value: origin.name.lower() for origin in Origin}


@dataclass(frozen=True)
class Step:
    """`rule` is the origin of a start, a `Reason`, or `balance`. A start has no value before."""

    rule: str
    before_kw: int | None
    after_kw: int
    text: str
    # What forced it, by name.
    figures_kw: dict[str, int] = field(default_factory=dict)


class _Voice:
    """The active language. Looking it up for each sentence and figure would be most of the work."""

    def __init__(self) -> None:
        self.language = get_language()
        self.gettext, self.megawatts = cache(gettext), megawatt_writer()


def _voice() -> _Voice:
    return _voice_in(get_language())


@cache
def _voice_in(language: str) -> _Voice:
    """`language` is the active one."""
    return _Voice()


def explain(day: DayOutcome, row: int, column: int) -> list[Step]:
    """The start of a unit's value in a period, and each step that changed it."""
    voice = _voice()
    steps = [_start(day, row, column, voice)]
    for reason, changed in day.changed_by.items():
        if changed[row, column]:
            steps.append(_change(day, reason, row, column, voice))
    return steps


def explain_start(day: DayOutcome, row: int, column: int) -> Step:
    return _start(day, row, column, _voice())


def explain_change(day: DayOutcome, reason: Reason, row: int, column: int) -> Step:
    return _change(day, reason, row, column, _voice())


def _start(day: DayOutcome, row: int, column: int, voice: _Voice) -> Step:
    _, megawatts = voice.gettext, voice.megawatts
    origin = day.outcome.origin.item(row, column)
    start_kw = day.outcome.start_kw.item(row, column)
    figures = {}
    if origin == Origin.EXPLICIT:
        text = _("Nominated: %(start)s MW.")
    elif origin == Origin.NONE and day.rules.implicit_nominations:
        text = _("The unit's BSP, %(bsp)s, has not nominated, so the check starts from 0.")
    elif origin == Origin.NONE:
        text = _("Nothing is nominated, so the check starts from 0.")
    else:
        figures["position"] = day.inputs.position_kw.item(row, column)
        text = (
            _("Nothing is nominated, so the unit's position stands in: %(start)s MW.")
            if origin == Origin.IMPLICIT
            else _("This unit follows its position, whatever its margins: %(start)s MW.")
        )
    text %= {"start": megawatts(start_kw), "bsp": day.units[row].bsp}
    return Step(ORIGIN_NAMES[origin], None, start_kw, text, figures)


def _change(day: DayOutcome, reason: Reason, row: int, column: int, voice: _Voice) -> Step:
    _, megawatts = voice.gettext, voice.megawatts
    before, after = day.steps[reason]
    before_kw, after_kw = before.item(row, column), after.item(row, column)
    if reason == Reason.POSITION:
        cause, figures = _position(day, row, column, voice)
    else:
        figures = {
            "min": day.inputs.min_kw.item(row, column),
            "max": day.inputs.max_kw.item(row, column),
        }
        # Only an interval keeps a unit from 0.
        is_interval = reason == Reason.STRETCH or figures["min"] > 0 or figures["max"] < 0
        cause = (
            _("Terna's feasibility interval holds the unit between %(min)s and %(max)s MW")
            if is_interval
            else _("the unit's margins run from %(min)s to %(max)s MW")
        ) % {name: megawatts(kw) for name, kw in figures.items()}
    text = (
        _("Stretched by %(change)s MW: %(cause)s.")
        if reason == Reason.STRETCH
        else _("Cut by %(change)s MW: %(cause)s.")
    ) % {"change": megawatts(abs(after_kw - before_kw)), "cause": cause}
    return Step(reason.value, before_kw, after_kw, text, figures)


def explain_balance(day: DayOutcome, group: int, column: int) -> Step:
    voice = _voice()
    _, megawatts = voice.gettext, voice.megawatts
    balance_kw = day.outcome.balance_kw.item(group, column)
    net_sale_kw = day.outcome.net_sale_kw.item(group, column)
    figures = {"group_final": net_sale_kw - balance_kw, "net_sale": net_sale_kw}
    text = (
        _("Imbalance of %(balance)s MW: %(units)s end at %(total)s MW against %(trades)s.")
        if day.rules.group_by == "portfolio"
        else _("Balance of %(balance)s MW: %(units)s end at %(total)s MW against %(trades)s.")
    ) % {
        "balance": megawatts(balance_kw),
        "units": _own_units(day, group, voice),
        "total": megawatts(figures["group_final"]),
        "trades": _trades(net_sale_kw, voice),
    }
    return Step(BALANCE, None, balance_kw, text, figures)


def margins_alone_note() -> str:
    return gettext(
        "Where you are not the BRP, this preview uses the margins alone. The check also holds "
        "the BRP's units together to what was traded, and may cut more."
    )


def _position(day: DayOutcome, row: int, column: int, voice: _Voice) -> tuple[str, dict[str, int]]:
    group = int(day.outcome.group_of[row])
    injects = bool(day.outcome.within_margins_kw[row, column] > 0)
    key = group, column, day.units[row].type, injects, voice
    if key not in day.worded:
        day.worded[key] = _cut_in_group(day, *key)
    return day.worded[key]


def _cut_in_group(
    day: DayOutcome, group: int, column: int, unit_type: str, injects: bool, voice: _Voice
) -> tuple[str, dict[str, int]]:
    _, megawatts = voice.gettext, voice.megawatts
    order = _order_of_cuts(day.rules, unit_type, voice.language, injects=injects)
    if group == NO_GROUP:
        cause = _("the units checked with this one nominate beyond what was traded; %(order)s")
        return cause % {"order": order}, {}
    figures = {
        "group_total": day.group_total_kw.item(group, column),
        "net_sale": day.outcome.net_sale_kw.item(group, column),
    }
    cause = _("%(units)s nominate %(total)s MW against %(trades)s; %(order)s")
    if day.has_margin_cuts[group, column]:
        cause = _(
            "after the cuts to their margins, %(units)s nominate %(total)s MW against %(trades)s; "
            "%(order)s"
        )
    return cause % {
        "units": _own_units(day, group, voice),
        "total": megawatts(figures["group_total"]),
        "trades": _trades(figures["net_sale"], voice),
        "order": order,
    }, figures


def _own_units(day: DayOutcome, group: int, voice: _Voice) -> str:
    _ = voice.gettext
    _brp, zone, balance_unit = day.outcome.groups[group]
    if day.rules.group_by == "portfolio":
        return _("the units of portfolio %(portfolio)s") % {"portfolio": balance_unit}
    if day.withdraws(balance_unit):
        return _("your withdrawal units in %(zone)s") % {"zone": zone}
    return _("your units in %(zone)s") % {"zone": zone}


def _trades(net_sale_kw: int, voice: _Voice) -> str:
    _, megawatts = voice.gettext, voice.megawatts
    if net_sale_kw == 0:
        return _("a net position of 0")
    text = _("a sale of %(size)s MW") if net_sale_kw > 0 else _("a purchase of %(size)s MW")
    return text % {"size": megawatts(abs(net_sale_kw))}


@cache
def _order_of_cuts(rules: NominationRules, unit_type: str, language: str, *, injects: bool) -> str:
    """`language` is the active one, and only tells the remembered texts apart."""
    tiers = rules.order_of_cuts
    tier = next((n for n, types in enumerate(tiers) if unit_type in types), len(tiers))
    if not tiers:
        text = gettext("nominations are cut, %(manner)s")
    elif tier == 0:
        text = gettext("%(types)s units are cut first, %(manner)s")
    else:
        text = gettext("%(types)s units are cut after %(earlier)s units, %(manner)s")
    return text % {
        "types": _listed(tiers[tier]) if tier < len(tiers) else unit_type,
        "earlier": _listed([each for types in tiers[:tier] for each in types]),
        "manner": _manner(rules, injects=injects),
    }


def _manner(rules: NominationRules, *, injects: bool) -> str:
    if rules.within_tier == "latest-first":
        return gettext("the latest registered first, each down to 0")
    if rules.within_tier == "priority" and injects:
        return gettext("starting with the technology that is dispatched last, then pro rata")
    return gettext("pro rata")


def _listed(types: Sequence[str]) -> str:
    return get_text_list([str(each) for each in types], gettext("and"))
