"""The form in which staff write a rulebook, and see what it changes before they schedule it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from hashlib import sha256
from itertools import groupby
from typing import Any

import msgspec
from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common import clock
from markets.common.actors import Actor
from markets.common.admin import Action, RowAction
from markets.common.calendar import ONE_DAY
from markets.common.faults import Refused
from markets.common.portal.formats import day_label
from markets.common.portal.forms import DayField, faults_on
from markets.timetable.forms import Difference, GateForm, differences, entered, parameters
from markets.timetable.models import Rulebook
from markets.timetable.rules.parameters import Rules
from markets.timetable.rules.rulebooks import BUILT_IN, amended, overrides_for
from markets.timetable.rules.timetables import TIMETABLES, fixed_gates
from markets.timetable.services.schedule import check_rulebook, schedule_rulebook
from markets.timetable.wording import TIMETABLE_LABELS, parameter_label

MOST_GATES = 80
BLANK_GATES = 3


@dataclass(frozen=True)
class Review:
    """What staff confirm."""

    first_day: date
    in_force: Rulebook | None
    # The one that takes over from it.
    following: Rulebook | None
    rules: Rules

    @property
    def differences(self) -> list[Difference]:
        return differences(self.in_force.rules if self.in_force else None, self.rules)

    @property
    def digest(self) -> str:
        """It changes with the form, and when a colleague schedules a rulebook meanwhile."""
        around = [each and each.pk for each in (self.in_force, self.following)]
        return sha256(msgspec.json.encode([self.first_day, around, self.rules])).hexdigest()


class Draft(Action):
    """`?start=` names a built-in rulebook or a row, and `?timetable=` other gates for it."""

    slug, title = "draft", _("Schedule a rulebook")
    explanation = _("It holds until the next one. A market day that has begun keeps its rulebook.")
    page_template = "admin/timetable/draft.html"

    name = forms.SlugField(label=_("Name"), max_length=50)
    first_day = DayField(label=_("From flow day"))

    def __init__(self, actor: Actor, row: Any, **kwargs: Any) -> None:
        self.review: Review | None = None
        self.is_outdated = False
        asked = kwargs.get("initial") or {}
        self.start = row or _start(asked.get("start", ""))
        self.rules = self.start.rules
        self.timetable = asked.get("timetable") if asked.get("timetable") in TIMETABLES else ""
        if self.timetable:
            self.rules = msgspec.structs.replace(self.rules, timetable=self.timetable, gates=())
        super().__init__(actor, row, **kwargs)
        self.fields |= {each.name: each.field() for each in parameters()}
        self.gate_forms = self._gate_forms()

    def first_values(self) -> dict[str, Any]:
        first_day = max(self.start.first_day, clock.today() + 2 * ONE_DAY)
        values = {each.name: each.value_in(self.rules) for each in parameters()}
        return values | {"name": self.start.name, "first_day": first_day}

    def _gate_forms(self) -> list[GateForm]:
        """Those that have anything in them, and a few to fill in."""
        prefixes = [f"gate{number}" for number in range(MOST_GATES)]
        if self.is_bound:
            used = {name.partition("-")[0] for name, value in self.data.items() if value}
            filled = [GateForm(self.data, prefix=each) for each in prefixes if each in used]
        else:
            gates = sorted(fixed_gates(self.rules), key=lambda gate: gate.closes)
            pairs = zip(gates, prefixes, strict=False)
            filled = [GateForm(initial=vars(gate), prefix=each) for gate, each in pairs]
        taken = {form.prefix for form in filled}
        free = [each for each in prefixes if each not in taken]
        return [*filled, *(GateForm(prefix=each) for each in free[:BLANK_GATES])]

    def clean(self) -> None:
        if any(form.errors for form in self.gate_forms) or self.errors:
            raise forms.ValidationError(gettext("Correct what is marked below."))
        first_day = self.cleaned_data["first_day"]
        with faults_on(self):
            rules = self._checked(first_day)
            current = Rulebook.objects.current()
            before, after = current.filter(first_day__lte=first_day), current.reverse()
            following = after.filter(first_day__gt=first_day).first()
            self.review = Review(first_day, before.first(), following, rules)

    def _checked(self, first_day: date) -> Rules:
        gates = filter(None, (form.gate for form in self.gate_forms))
        given = entered(self.cleaned_data) | {
            "timetable": self.rules.timetable,
            "gates": msgspec.to_builtins(sorted(gates, key=lambda gate: gate.closes)),
        }
        if not given["gates"]:
            raise forms.ValidationError(gettext("A rulebook needs its gates."))
        try:
            overrides = overrides_for(self.start.base, amended(self.start.base, given))
            return check_rulebook(self.actor, first_day, self.start.base, overrides)
        except Refused as refusal:
            raise Refused(
                replace(fault, column=fault.column if fault.column in self.fields else None)
                for fault in refusal.faults
            ) from refusal

    def is_valid(self) -> bool:
        """Only once staff have confirmed the very differences that it now makes."""
        if not (super().is_valid() and self.review and "confirmed" in self.data):
            return False
        self.is_outdated = self.data["confirmed"] != self.review.digest
        return not self.is_outdated

    def perform(self) -> str:
        assert self.review
        name, first_day, base = self.cleaned_data["name"], self.review.first_day, self.start.base
        schedule_rulebook(self.actor, name, first_day, base, overrides_for(base, self.review.rules))
        done = gettext("The rulebook %(name)s holds from %(day)s.")
        return done % {"name": name, "day": day_label(first_day)}

    def sections(self) -> list[tuple[str, list[forms.BoundField]]]:
        grouped = groupby(parameters(), lambda each: each.path[:1])
        return [(parameter_label(top), [self[each.name] for each in own]) for top, own in grouped]

    def starts(self) -> list[tuple[Any, str, bool]]:
        """The value, the label, and whether it is the one shown."""
        rows = [(row.pk, str(row), row.pk == self.start.pk) for row in Rulebook.objects.current()]
        label = gettext("%(name)s, as built in")
        shown = None if self.start.pk else self.start.base
        return [*rows, *((name, label % {"name": name}, name == shown) for name in BUILT_IN)]

    def timetables(self) -> Mapping[str, Any]:
        return TIMETABLE_LABELS


class Edit(Draft, RowAction):
    slug, title = "edit", _("Edit")
    explanation = _("The edited rulebook holds from the day that you give. Past days keep theirs.")


def _start(asked: str) -> Rulebook:
    """The latest one by default. A built-in one comes as a row that isn't stored."""
    if asked in BUILT_IN:
        return Rulebook(name=asked, base=asked, first_day=clock.today())
    rows = list(Rulebook.objects.current())
    return next((row for row in rows if str(row.pk) == asked), rows[0])
