"""Finds a mistake in the wiring when the site starts, not at the gate that first needs the part.

mypy holds the shipped parts to their types. A part from the settings is held to the shape of the
one that it replaces.
"""

import inspect
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields
from difflib import get_close_matches
from typing import Any

from django.conf import settings
from django.core.checks import Error
from django.utils.module_loading import import_string

from markets.common.wiring import SHIPPED, Wiring, wiring
from markets.positions.cover import Cover

PARTS = sorted(field.name for field in fields(Wiring))


def check_wiring(**options: object) -> list[Error]:
    # The whole can be put together only from sound parts.
    return list(_faulty_replacements()) or list(_faults_of_the_whole(wiring()))


def _faulty_replacements() -> Iterator[Error]:
    if not isinstance(settings.CONGRUA_WIRING, Mapping):
        yield Error("CONGRUA_WIRING must be a dict, from parts to dotted paths.", id="congrua.E001")
        return
    shipped = import_string(SHIPPED)
    for name, path in settings.CONGRUA_WIRING.items():
        place = f"CONGRUA_WIRING[{name!r}]"
        if name not in PARTS:
            close = get_close_matches(str(name), PARTS, n=1)
            hint = f"Did you mean {close[0]!r}?" if close else f"The parts: {', '.join(PARTS)}."
            yield Error("The wiring has no such part.", hint, place, "congrua.E002")
        elif not isinstance(path, str):
            yield Error(f"Give a dotted path, not {path!r}.", obj=place, id="congrua.E003")
        else:
            try:
                part = import_string(path)
            except ImportError as error:
                yield Error(f"{path} can't be imported: {error}.", obj=place, id="congrua.E003")
            else:
                if misfit := _misfit(part, getattr(shipped, name)):
                    yield Error(f"{path} {misfit}.", obj=place, id="congrua.E004")


def _misfit(part: Any, shipped: Any) -> str | None:
    """How a part differs in shape from the shipped one."""
    if isinstance(shipped, Mapping):
        return None if isinstance(part, Mapping) else "must be a dict"
    if isinstance(shipped, Sequence):
        if not isinstance(part, list | tuple):
            return "must be a list or a tuple"
        misfits = ((item, _misfit(item, shipped[0])) for item in part)
        return next((f"holds {item!r}, which {why}" for item, why in misfits if why), None)
    if callable(shipped):
        parameters = inspect.signature(shipped).parameters.values()
        arguments = [each.name for each in parameters if each.default is each.empty]
        fits = callable(part) and _takes(part, arguments)
        return None if fits else f"must be callable with ({', '.join(arguments)})"
    return None if isinstance(part, type(shipped)) else f"must be a {type(shipped).__name__}"


def _takes(function: Callable[..., object], arguments: list[str]) -> bool:
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError:
        return False
    return True


def _faults_of_the_whole(whole: Wiring) -> Iterator[Error]:
    cover = whole.cover()
    methods = (name for name in vars(Cover) if not name.startswith("_"))
    if missing := [name for name in methods if not hasattr(cover, name)]:
        message = f"{type(cover).__name__} is no Cover: it lacks {', '.join(missing)}."
        yield Error(message, obj="CONGRUA_WIRING['cover']", id="congrua.E004")
    for part in ("jobs", "remedies", "document_kinds", "document_types"):
        for name, count in Counter(each.name for each in getattr(whole, part)).items():
            if count > 1:
                message = f"{count} of them are named {name!r}, and only the last would count."
                yield Error(message, obj=f"CONGRUA_WIRING[{part!r}]", id="congrua.E005")
