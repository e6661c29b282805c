"""Gives a code to each new message that a row may come to store."""

import ast
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from pathlib import Path

from markets.common.messages import CATALOGUE, WORDINGS

PACKAGES = ("config", "guarantees", "markets", "nominations", "settlement")
WORDS_IN_A_CODE = 6
_ROOT = Path(__file__).parents[1]
_MARK = "gettext_noop"


def marked_messages() -> Iterator[str]:
    for package in PACKAGES:
        for path in sorted((_ROOT / package).rglob("*.py")):
            if f"{_MARK}(" not in (source := path.read_text(encoding="utf-8")):
                continue
            for node in ast.walk(ast.parse(source)):
                match node:
                    case ast.Call(ast.Name(name), [ast.Constant(str(text))]) if name == _MARK:
                        yield text


def with_codes(known: Mapping[str, list[str]], messages: Iterable[str]) -> dict[str, list[str]]:
    """A code is made of its message's first words, and outlives them."""
    wordings = dict(known)
    listed = {wording for each in known.values() for wording in each}
    for message in sorted(set(messages) - listed):
        words = re.findall(r"[a-z0-9]+", re.sub(r"\)s|'", "", message.lower()))
        stem = "_".join(words[:WORDS_IN_A_CODE])
        codes = (f"{stem}_{number}" if number > 1 else stem for number in count(1))
        wordings[next(code for code in codes if code not in wordings)] = [message]
    return wordings


def add_new_messages() -> None:
    entries = sorted(with_codes(WORDINGS, marked_messages()).items())
    lines = (f'"{code}": {json.dumps(each, ensure_ascii=False)}' for code, each in entries)
    CATALOGUE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
