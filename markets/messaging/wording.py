"""Puts a notice into words, in the active language."""

from dataclasses import dataclass
from datetime import date, datetime

from django.template.loader import render_to_string
from django.utils.translation import get_language, gettext

from markets.common.faults import in_language
from markets.common.keeping import keep
from markets.common.models import Notice
from markets.timetable.jobs import job_label
from markets.timetable.rules.gates import GateKind
from markets.timetable.wording import label_of


@dataclass(frozen=True)
class Wording:
    subject: str
    body: str
    # The page on which the reader can act on it.
    path: str


def in_words(notice: Notice) -> Wording:
    """`templates/APP/notices/NAME.txt` gives the subject, the path and the body, line by line."""
    return keep(
        (in_words, notice.pk, get_language()),
        lambda: (notice.kind, notice.facts),
        lambda: _worded(notice),
        lambda words: 2 * len(words.body) + len(str(notice.facts)),
    )


def _worded(notice: Notice) -> Wording:
    app, name = notice.kind.split("/")
    facts = {key: _typed(key, value) for key, value in notice.facts.items()}
    text = render_to_string(f"{app}/notices/{name}.txt", facts)
    subject, path, *body = (line.strip() for line in text.splitlines() if line.strip())
    return Wording(subject, "\n".join(body), path)


def _typed(key: str, value: object) -> object:
    if key == "until":
        return in_language(key, value, gettext)
    if key == "job":
        return job_label(str(value))
    if key == "moves" and isinstance(value, list):
        return [_move(**each) for each in value]
    is_day = key == "day" or key.endswith(("_day", "_from"))
    return date.fromisoformat(value) if is_day and isinstance(value, str) else value


def _move(
    day: str, gate: str, kind: str, period: int | None, previous_at: str, at: str
) -> dict[str, object]:
    return {
        "day": date.fromisoformat(day),
        "label": label_of(GateKind(kind), gate, period),
        "previous_at": datetime.fromisoformat(previous_at),
        "at": datetime.fromisoformat(at),
    }
