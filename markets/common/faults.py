"""What is wrong with an input, in a form that every door can show in any language."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from markets.common.messages import WORDINGS, code_of, present_wording

FAULTS_IN_FULL = 100


def gettext_noop(message: str) -> str:
    """Marks a message for the translation catalogue, without needing Django's settings."""
    return message


# Facts that quote the sender or name something. A contract may well be called `2026.1`.
VERBATIM = frozenset(
    {"value", "example", "found", "expected", "nearest", "name", "names", "reference", "code"}
    | {"unit", "portfolio", "offer", "order", "operator", "counterparty", "requester", "sender"}
)
_FIGURE = re.compile(r"(?P<whole>-?[0-9]{1,30})(?:\.(?P<decimals>[0-9]+))?")
_LAST_THOUSANDS = re.compile(r"(?P<thousands>-?[0-9]+)(?P<units>[0-9]{3})")
_DAY = re.compile(r"\b(?P<year>[0-9]{4})-(?P<month>[0-9]{2})-(?P<day>[0-9]{2})\b")
_STEP = re.compile(r"(?P<scope>[A-Z]{2}[0-9]?) (?P<side>buy|sell)")
# The catalogue says how a language writes each of these. English leaves them as they are stored.
_WITH_DECIMALS = gettext_noop("%(whole)s.%(decimals)s")
_WITH_THOUSANDS = gettext_noop("%(thousands)s%(units)s")
_A_DAY = gettext_noop("%(year)s-%(month)s-%(day)s")
_STEPS = {"buy": gettext_noop("%(scope)s buy"), "sell": gettext_noop("%(scope)s sell")}
_SERVICES = {
    gettext_noop("energy"),
    gettext_noop("secondary"),
    gettext_noop("tertiary-up"),
    gettext_noop("tertiary-down"),
}


def in_language(name: str, fact: object, translate: Callable[[str], str]) -> str:
    """A fact as the reader writes it: in Italian, `38430.00` is `38.430,00`."""
    text = str(fact)
    if name in ("offer", "step") and (step := _STEP.fullmatch(text)):
        return translate(_STEPS[step["side"]]) % step.groupdict()
    if name == "service" and text in _SERVICES:
        return translate(text)
    if name in VERBATIM:
        return text
    if figure := _FIGURE.fullmatch(text):
        return _figure(figure["whole"], figure["decimals"], translate)
    return _DAY.sub(lambda day: translate(_A_DAY) % day.groupdict(), text)


def _figure(whole: str, decimals: str | None, translate: Callable[[str], str]) -> str:
    if decimals:
        parts = {"whole": _grouped(whole, translate), "decimals": decimals}
        return translate(_WITH_DECIMALS) % parts
    # Alone, `4.000` could be taken for MW with their three decimals.
    return _grouped(whole, translate) if len(whole.lstrip("-")) > 4 else whole


def _grouped(whole: str, translate: Callable[[str], str]) -> str:
    if not (split := _LAST_THOUSANDS.fullmatch(whole)):
        return whole
    parts = {"thousands": _grouped(split["thousands"], translate), "units": split["units"]}
    return translate(_WITH_THOUSANDS) % parts


@dataclass(frozen=True)
class Fault:
    """`code` is stable, for programs. `message` is English, with `%(name)s` for its facts.

    Give a figure as `38430.00` and a day as `2026-03-29`. They are stored so, and take the
    reader's language only when they are read.
    """

    code: str
    message: str
    facts: Mapping[str, str | int] = field(default_factory=dict)
    row: int | None = None
    column: str | None = None

    def __post_init__(self) -> None:
        # Balancing stores faults within its results, and its audit compares them with new ones.
        object.__setattr__(self, "message", present_wording(self.message))

    def as_stored(self) -> dict[str, Any]:
        return asdict(self) | {"message_code": code_of(self.message)}

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Fault":
        """The stored sentence counts only where the message has no code."""
        given = dict(stored)
        if (code := given.pop("message_code", None)) in WORDINGS:
            given["message"] = present_wording(code)
        return cls(**given)

    def cause(self, translate: Callable[[str], str] = str) -> str:
        facts = {name: in_language(name, fact, translate) for name, fact in self.facts.items()}
        return translate(self.message) % facts

    def describe(self, translate: Callable[[str], str] = str) -> str:
        place = []
        if self.row is not None:
            place.append(translate(gettext_noop("row %(row)s")) % {"row": self.row})
        if self.column is not None:
            place.append(translate(gettext_noop("column %(column)s")) % {"column": self.column})
        return f"{', '.join(place)}: {self.cause(translate)}" if place else self.cause(translate)


class Refused(Exception):
    """An input that can't be taken. `faults` are the first, to be shown; `total` counts all."""

    def __init__(self, faults: Fault | Iterable[Fault], total: int | None = None) -> None:
        found = [faults] if isinstance(faults, Fault) else list(faults)
        self.all_faults = sorted(found, key=lambda fault: fault.row or 0)
        self.faults = self.all_faults[:FAULTS_IN_FULL]
        self.total = len(found) if total is None else total
        lines = [fault.describe() for fault in self.faults]
        if self.total > len(self.faults):
            lines.append(f"and {self.total - len(self.faults)} more")
        super().__init__("\n".join(lines))


class Forbidden(Refused):
    """The actor's role doesn't allow it."""


class Unavailable(Refused):
    """The same request may pass in a moment."""


class Unanswered(Unavailable):
    """It may have been stored, or not."""


class TooMany(Unavailable):
    """The sender has used up its share of the site, for the moment."""
