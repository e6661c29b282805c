"""Codes, free text, keywords and flags."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import polars as pl

from markets.common.faults import gettext_noop
from markets.common.tables.cells import Unreadable, with_point
from markets.common.tables.kinds import Kind
from markets.common.tables.notation import Notation
from markets.common.tables.spelling import bare, nearest

_CONTROL_BUT_LINES = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
_FLAGS = dict.fromkeys(("yes", "si", "sì", "sí", "true", "vero", "1"), True) | dict.fromkeys(
    ("no", "false", "falso", "0"), False
)
_CONTROL_CHARACTER = gettext_noop("“%(value)s” has a control or invisible character.")


@dataclass(frozen=True)
class Code(Kind):
    upper: bool
    max_length: int
    dtype = pl.String()

    def read(self, cell: str, notation: Notation) -> str:
        code = with_point(cell).replace("\xa0", " ")
        if not code.isprintable():
            raise Unreadable("control_character", _CONTROL_CHARACTER)
        # An accent may be typed as one character or two, and is the same code.
        code = unicodedata.normalize("NFC", code.upper() if self.upper else code)
        return _within(code, self.max_length)


@dataclass(frozen=True)
class Text(Kind):
    max_length: int
    dtype = pl.String()

    def read(self, cell: str, notation: Notation) -> str:
        if _CONTROL_BUT_LINES.search(cell):
            raise Unreadable("control_character", _CONTROL_CHARACTER)
        return _within(with_point(cell), self.max_length)


class Keyword(Kind):
    dtype = pl.String()

    def __init__(self, choices: Iterable[str], synonyms: Mapping[str, str]) -> None:
        self.choices = [str(choice) for choice in choices]
        spellings = {**synonyms, **{choice: choice for choice in self.choices}}
        self._meanings = {_folded(word): str(choice) for word, choice in spellings.items()}

    def read(self, cell: str, notation: Notation) -> str:
        word = _folded(cell)
        if word in self._meanings:
            return self._meanings[word]
        choices = ", ".join(self.choices)
        if near := nearest(word, list(self._meanings)):
            raise Unreadable(
                "unknown_keyword",
                gettext_noop("“%(value)s” is not one of %(choices)s. Did you mean %(nearest)s?"),
                choices=choices,
                nearest=self._meanings[near],
            )
        message = gettext_noop("“%(value)s” is not one of %(choices)s.")
        raise Unreadable("unknown_keyword", message, choices=choices)


class Flag(Kind):
    dtype = pl.Boolean()

    def read(self, cell: str, notation: Notation) -> bool:
        value = _FLAGS.get(unicodedata.normalize("NFC", cell).lower())
        if value is None:
            raise Unreadable("not_a_flag", gettext_noop("“%(value)s” is neither yes nor no."))
        return value


def _folded(word: str) -> str:
    """`Pumped hydro` is `pumped-hydro`, but a sign or a point in front of a digit counts."""
    return bare(word) if re.fullmatch(r"[^\W\d_](?:[\w ]|-(?=\w))*", word) else word.casefold()


def _within(text: str, max_length: int) -> str:
    if len(text) > max_length:
        message = gettext_noop("“%(value)s” is longer than %(limit)s characters.")
        raise Unreadable("too_long", message, limit=max_length)
    return text
