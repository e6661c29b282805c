"""Validates a query string or a JSON body. A name that isn't known is an error, not ignored."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any, TypeAlias

from django.http import QueryDict
from rest_framework.exceptions import ValidationError
from rest_framework.fields import CharField, ChoiceField, Field, ListField, empty
from rest_framework.serializers import Serializer

from markets.common.api.fields import CodeField
from markets.common.api.problems import Malformed, faults_in
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables.cells import shown

Fields: TypeAlias = Mapping[str, Field]

MOST_VALUES = 500
_VALUES_REMEMBERED, _LONGEST_REMEMBERED = 20_000, 500


class Several(ListField):
    """A parameter that may be repeated, or hold values parted by commas."""

    def __init__(self, one: Field) -> None:
        default = empty if one.default is empty else [one.default]
        super().__init__(
            required=one.required, default=default, max_length=MOST_VALUES, help_text=one.help_text
        )
        # Not given as `child`, which may have no `source`.
        self.child = one

    def read(self, texts: list[str]) -> list[Any]:
        parts = [part.strip() for text in texts for part in text.split(",")]
        if isinstance(self.child, CharField) and type(self.child) in (CharField, CodeField):
            # A sender's own reference may have a comma in it.
            longest = getattr(self.child, "max_length", None) or MOST_VALUES
            parts += [text for text in texts if "," in text and len(text) <= longest]
        texts = [part for part in parts if part] or texts
        self.run_validators(texts)
        return list(dict.fromkeys(_value_of(self.child, text) for text in texts))


# For a body that programs send hundreds of times a second, with much the same values. What a field
# has made of a value is remembered, so it must depend on nothing else. (A docstring would be
# inherited by the schema.)
class Repetitive(Serializer):
    def to_internal_value(self, data: Any) -> dict[str, Any]:
        with suppress(ValidationError, TypeError):
            if isinstance(data, dict) and len(str(data)) <= _LONGEST_REMEMBERED:
                sent = ((field, data.get(name, empty)) for name, field in self.fields.items())
                return {str(f.source): _remembered(f, value, str(value)) for f, value in sent}
        # This way names every fault.
        return super().to_internal_value(data)


@lru_cache(_VALUES_REMEMBERED, typed=True)
def _remembered(field: Field, value: Hashable, as_written: str) -> Any:
    return field.run_validation(value)


def _value_of(field: Field, text: str) -> Any:
    """A keyword is taken in any case."""
    if isinstance(field, ChoiceField):
        text = next((c for c in field.choices if str(c).casefold() == text.casefold()), text)
    return field.run_validation(text)


def read_query(
    query: QueryDict, arguments: Fields, optional: Fields, renamed: Mapping[str, str] = {}
) -> dict[str, Any]:
    """An argument that is left out takes its default, or is missing if it is required.

    `renamed` leads from a deprecated name to the one under which its value is given.
    """
    fields = {**arguments, **optional}
    former = {new: old for old, new in renamed.items() if new in fields}
    # Tools made for Django REST framework ask every route for the JSON that it gives anyway.
    asks_for_json = query.getlist("format") == ["json"]
    taken = {*former.values(), *["format"] * asks_for_json}
    faults = unknown_names([name for name in query if name not in taken], fields)
    values = {}
    for name, field in fields.items():
        spellings = [each for each in (name, former.get(name)) if each and each in query]
        is_needed = name in arguments and (field.required or field.default is not empty)
        try:
            read = [_read(query, each, field) for each in spellings or [name] * is_needed]
        except Refused as refusal:
            faults.extend(refusal.faults)
            continue
        if len(read) > 1 and not _agree(*read):
            faults.append(differing(former[name], name))
        elif read:
            values[name] = read[0]
    if faults:
        raise Malformed(faults)
    return values


def differing(old: str, new: str, row: int | None = None) -> Fault:
    message = gettext_noop("This is the former name of %(name)s, and their values differ.")
    return Fault("conflicting_values", message, {"name": new}, row, old)


def _read(query: QueryDict, name: str, field: Field) -> Any:
    texts = query.getlist(name)
    if len(texts) > 1 and not isinstance(field, Several):
        raise Refused(Fault("duplicate", gettext_noop("Give it only once."), column=name))
    try:
        if not texts:
            return field.run_validation(empty)
        return field.read(texts) if isinstance(field, Several) else _value_of(field, texts[0])
    except ValidationError as error:
        raise Refused(faults_in(error.detail, name)) from None


def _agree(one: Any, other: Any) -> bool:
    if isinstance(one, list):
        return {str(value).upper() for value in one} == {str(value).upper() for value in other}
    return one == other


@cache
def plain(serializer_class: type[Serializer]) -> Serializer:
    """One without data or context, for all requests: making its fields costs more than using it."""
    return serializer_class()


def read_body(data: object, serializer_class: type[Serializer]) -> dict[str, Any]:
    data, serializer = as_object(data), plain(serializer_class)
    known = [name for name, field in serializer.fields.items() if not field.read_only]
    faults = unknown_names(data, known)
    try:
        values = serializer.run_validation(data)
    except ValidationError as error:
        faults += faults_in(error.detail)
    if faults:
        raise Refused(faults)
    return values


def as_object(data: object) -> Mapping[str, Any]:
    if not isinstance(data, Mapping):
        raise Refused(Fault("not_an_object", gettext_noop("The body must be a JSON object.")))
    return data


def unknown_names(given: Iterable[str], known: Collection[str]) -> list[Fault]:
    message = gettext_noop("This name is unknown. The names here are: %(names)s.")
    facts = {"names": ", ".join(known) or "–"}
    return [
        Fault("unknown_field", message, facts, column=shown(name))
        for name in given
        if name not in known
    ]
