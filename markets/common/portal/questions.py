"""Puts the table reader's questions to the person who sends a file, and carries the answers back.

An answer holds only for the content that it was given about: a file that is saved again is asked
about again.
"""

from collections.abc import Mapping
from dataclasses import replace
from hashlib import sha256
from typing import Any

from django.template.loader import render_to_string
from django.utils.formats import get_format
from django.utils.safestring import SafeString

from markets.common.tables import Choices, Question, Upload
from markets.common.tables.questions import MarkQuestion, RoundingQuestion

FIELD = "answers"
_MARKS = {"point": ".", "comma": ","}
_ROUNDS = "round"


def open_to_questions(upload: Upload, sent: Mapping[str, Any]) -> Upload:
    """With the answers that were `sent` beside it. Reading it may now raise a `Question`."""
    about, *answers = sent.get(FIELD, "").split(" ")
    if not answers or about != _digest(upload):
        answers = []
    mark = next((_MARKS[answer] for answer in answers if answer in _MARKS), "")
    choices = Choices(get_format("DECIMAL_SEPARATOR"), mark, _ROUNDS in answers)
    return replace(upload, choices=choices)


def put(question: Question, upload: Upload) -> SafeString:
    """The question, with a button for each answer that sends its form again."""
    given = [name for name, mark in _MARKS.items() if mark == upload.choices.decimal_mark]
    so_far = " ".join([_digest(upload), *given])
    context: dict[str, Any] = {"field": FIELD, "file_name": upload.name}
    if isinstance(question, MarkQuestion):
        # The reading of the user's own language comes first.
        marks = sorted(_MARKS.items(), key=lambda each: each[1] != upload.choices.language_mark)
        context["doubt"] = question
        context["readings"] = [
            (f"{so_far} {name}", _plain(question, mark), mark in question.value)
            for name, mark in marks
        ]
    elif isinstance(question, RoundingQuestion):
        context |= {"roundings": question.roundings, "answer": f"{so_far} {_ROUNDS}"}
    return render_to_string("common/question.html", context)


def _plain(question: MarkQuestion, mark: str) -> str:
    """Without a thousands mark and without trailing zeros, which are what is in doubt."""
    digits = f"{question.readings[mark].normalize():f}"
    return digits.replace(".", get_format("DECIMAL_SEPARATOR"))


def _digest(upload: Upload) -> str:
    return sha256(upload.content).hexdigest()
