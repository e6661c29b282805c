"""What is wrong with an input, in a form that every door can show in any language."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

FAULTS_IN_FULL = 100


def gettext_noop(message: str) -> str:
    """Marks a message for the translation catalogue, without needing Django's settings."""
    return message


@dataclass(frozen=True)
class Fault:
    """`code` is stable, for programs. `message` is English, with `%(name)s` for its facts."""

    code: str
    message: str
    facts: Mapping[str, str | int] = field(default_factory=dict)
    row: int | None = None
    column: str | None = None

    def cause(self, translate: Callable[[str], str] = str) -> str:
        return translate(self.message) % self.facts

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
