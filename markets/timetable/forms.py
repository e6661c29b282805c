"""A rulebook as form fields. They follow the types of its parameters, so a new one needs none."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, reduce
from typing import Any

import msgspec
from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from msgspec import inspect

from markets.common.faults import in_language
from markets.common.portal.numbers import NumberField, WholeNumberField
from markets.common.vocabulary import NOMINATED_TYPES, UnitType
from markets.timetable.rules.completeness import BY_PERIOD
from markets.timetable.rules.parameters import FixedGate, GateKind, Moment, Rules
from markets.timetable.rules.timetables import fixed_gates
from markets.timetable.wording import (
    KIND_LABELS,
    SECTIONS,
    choice_label,
    fixed_gate_label,
    moment_label,
    parameter_label,
)

_GATE_PARAMETERS = ("timetable", "gates")


class MomentWidget(forms.MultiWidget):
    def __init__(self) -> None:
        day = forms.NumberInput({"aria-label": _("Day, from the flow day")})
        # A browser's own picker may show midnight as 12:00 AM.
        attrs = {"aria-label": _("Italian time"), "class": "time", "placeholder": "hh:mm"}
        time = forms.TimeInput(attrs, "%H:%M")
        super().__init__({"day": day, "time": time})

    def decompress(self, value: Moment | None) -> list[Any]:
        return [value.day, value.time] if value else [None, None]


class MomentField(forms.MultiValueField):
    widget = MomentWidget

    def __init__(self, **kwargs: Any) -> None:
        parts = forms.IntegerField(min_value=-366, max_value=0), forms.TimeField()
        super().__init__(parts, **kwargs)

    def compress(self, data_list: Sequence[Any]) -> Moment | None:
        if None in data_list:
            raise forms.ValidationError(gettext("Give both the day and the time."))
        return Moment(*data_list) if data_list else None


class TiersField(forms.CharField):
    """`UnAP UVZ; UVN UAS`."""

    def __init__(self, options: Sequence[str], **kwargs: Any) -> None:
        self.options = {option.lower(): option for option in options}
        hint = _("The first tier first, with a semicolon between tiers: UnAP UVZ; UVN UAS.")
        super().__init__(required=False, help_text=hint, **kwargs)

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(map(" ".join, value)) if isinstance(value, tuple) else value

    def clean(self, value: Any) -> tuple[tuple[str, ...], ...]:
        tiers = [tier.replace(",", " ").split() for tier in super().clean(value).split(";")]
        left = dict(self.options)
        for word in (word for tier in tiers for word in tier):
            if not left.pop(word.lower(), None):
                message = gettext("%(word)s is named twice, or is none of %(options)s.")
                facts = {"word": word, "options": ", ".join(self.options.values())}
                raise forms.ValidationError(message % facts)
        return tuple(tuple(self.options[word.lower()] for word in tier) for tier in tiers if tier)


@dataclass(frozen=True)
class Parameter:
    path: tuple[str, ...]
    type: inspect.Type

    @property
    def name(self) -> str:
        return ".".join(self.path)

    def value_in(self, rules: Rules) -> Any:
        if self.path[0] == "dispatch_priority":
            return rules.priority_of(self.path[1])
        return reduce(getattr, self.path, rules)

    def field(self) -> forms.Field:
        label = parameter_label(self.path)
        match self.type:
            case inspect.BoolType():
                return forms.BooleanField(label=label, required=False)
            case inspect.IntType(ge=low, le=high):
                return forms.IntegerField(label=label, min_value=low, max_value=high)
            case inspect.DecimalType():
                return NumberField(label=label, min_value=0, max_value=100, decimal_places=6)
            case inspect.StructType():
                return MomentField(label=label, help_text=gettext("Day -1 is the flow day's eve."))
            case inspect.VarTupleType(item_type=inspect.VarTupleType(item_type=item)):
                return TiersField(_options(item), label=label)
            case inspect.VarTupleType(item_type=item, min_length=least):
                boxes = forms.CheckboxSelectMultiple({"class": "boxes"})
                return forms.TypedMultipleChoiceField(
                    label=label, required=bool(least), widget=boxes, **_choosing(item)
                )
        return forms.TypedChoiceField(label=label, **_choosing(self.type))

    def shown(self, rules: Rules) -> str:
        value = self.value_in(rules)
        match self.type:
            case inspect.BoolType():
                return gettext("yes") if value else gettext("no")
            case inspect.IntType() | inspect.DecimalType():
                return in_language("", f"{Decimal(value).normalize():f}", gettext)
            case inspect.StructType():
                return moment_label(value)
            case inspect.VarTupleType(item_type=inspect.VarTupleType()):
                return "; ".join(map(" ".join, value)) or "—"
            case inspect.VarTupleType(item_type=item):
                return ", ".join(choice_label(o) for o in _options(item) if o in value) or "—"
        return choice_label(value)


def _options(of: inspect.Type) -> list[Any]:
    match of:
        case inspect.LiteralType(values=values):
            return list(values)
        case inspect.EnumType(cls=members) if members is UnitType:
            return [member.value for member in NOMINATED_TYPES]
        case inspect.EnumType(cls=members):
            return [member.value for member in members]
    raise TypeError(f"A rulebook's form has no field for {of}.")


def _choosing(of: inspect.Type) -> dict[str, Any]:
    options = _options(of)
    return {"choices": [(o, choice_label(o)) for o in options], "coerce": type(options[0])}


@cache
def parameters() -> list[Parameter]:
    """Section by section."""

    def within(path: tuple[str, ...], of: inspect.Type) -> Iterator[Parameter]:
        if isinstance(of, inspect.StructType) and of.cls is not Moment:
            for field in of.fields:
                yield from within((*path, field.name), field.type)
        elif isinstance(of, inspect.DictType):
            yield from (Parameter((*path, key), of.value_type) for key in _options(of.key_type))
        elif path[0] not in _GATE_PARAMETERS:
            yield Parameter(path, of)

    places = {section: place for place, section in enumerate(SECTIONS)}
    found = within((), inspect.type_info(Rules))
    return sorted(found, key=lambda each: places.get(each.path[0], len(places)))


def entered(cleaned: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters' fields, nested as overrides are."""
    nested: dict[str, Any] = {}
    for parameter in parameters():
        *parents, last = parameter.path
        section = reduce(lambda whole, name: whole.setdefault(name, {}), parents, nested)
        section[last] = msgspec.to_builtins(cleaned[parameter.name])
    return nested


class GateForm(forms.Form):
    use_required_attribute = False

    name = forms.CharField(label=_("Name"), max_length=32)
    kind = forms.TypedChoiceField(
        label=_("Kind"),
        choices=[("", "—"), *(each for each in KIND_LABELS.items() if each[0] not in BY_PERIOD)],
        coerce=GateKind,
    )
    opens = MomentField(label=_("Opens"), required=False)
    closes = MomentField(label=_("Closes"))
    from_hour = WholeNumberField(label=_("From hour"), min_value=0, max_value=23, required=False)
    remove = forms.BooleanField(label=_("Remove"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if not isinstance(field, MomentField):
                field.widget.attrs["aria-label"] = field.label

    def full_clean(self) -> None:
        super().full_clean()
        if self["remove"].data:
            self.errors.clear()

    @property
    def gate(self) -> FixedGate | None:
        if not self.is_bound or self["remove"].data:
            return None
        given = self.cleaned_data
        return FixedGate(
            given["name"], given["kind"], given["closes"], given["opens"], given["from_hour"] or 0
        )


@dataclass(frozen=True)
class Difference:
    label: str
    before: str
    after: str


def in_words(rules: Rules) -> dict[str, str]:
    """Every parameter and gate, by its label."""
    words = {
        f"{parameter_label(each.path[:1])}: {parameter_label(each.path)}": each.shown(rules)
        for each in parameters()
    }
    for gate in sorted(fixed_gates(rules), key=lambda gate: gate.closes):
        words[gettext("Gate %(name)s") % {"name": gate.name}] = fixed_gate_label(gate)
    return words


def differences(before: Rules | None, after: Rules) -> list[Difference]:
    old, new = in_words(before) if before else {}, in_words(after)
    found = (Difference(each, old.get(each, "—"), new.get(each, "—")) for each in new | old)
    return [each for each in found if each.before != each.after]
