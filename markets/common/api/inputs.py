"""Validates a query string or a JSON body. A name that isn't known is an error, not ignored."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeAlias

from django.http import QueryDict
from rest_framework.exceptions import ValidationError
from rest_framework.fields import CharField, ChoiceField, Field, ListField, empty
from rest_framework.serializers import Serializer

from markets.common.api.problems import Malformed, faults_in
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables.cells import shown

Fields: TypeAlias = Mapping[str, Field]

MOST_VALUES = 500


class Several(ListField):
    """A parameter that may be repeated, or hold values parted by commas."""

    def __init__(self, one: Field) -> None:
        super().__init__(required=False, max_length=MOST_VALUES, help_text=one.help_text)
        # Not given as `child`, which may have no `source`.
        self.child = one

    def read(self, texts: list[str]) -> list[Any]:
        parts = [part.strip() for text in texts for part in text.split(",")]
        if isinstance(self.child, CharField):
            # A sender's own reference may have a comma in it.
            longest = self.child.max_length or MOST_VALUES
            parts += [text for text in texts if "," in text and len(text) <= longest]
        texts = [part for part in parts if part] or texts
        self.run_validators(texts)
        return list(dict.fromkeys(_value_of(self.child, text) for text in texts))


def _value_of(field: Field, text: Any) -> Any:
    """A keyword is taken in any case."""
    if isinstance(field, ChoiceField) and isinstance(text, str):
        text = next((c for c in field.choices if str(c).casefold() == text.casefold()), text)
    return field.run_validation(text)


def read_query(query: QueryDict, arguments: Fields, optional: Fields) -> dict[str, Any]:
    """An argument that is left out takes its default, or is missing if it is required."""
    fields = {**arguments, **optional}
    # Tools made for Django REST framework ask every route for the JSON that it gives anyway.
    asks_for_json = query.getlist("format") == ["json"]
    faults = unknown_names([n for n in query if not (n == "format" and asks_for_json)], fields)
    values = {}
    for name, field in fields.items():
        if len(query.getlist(name)) > 1 and not isinstance(field, Several):
            faults.append(Fault("duplicate", gettext_noop("Give it only once."), column=name))
        elif name in query or (
            name in arguments and (field.required or field.default is not empty)
        ):
            try:
                if isinstance(field, Several):
                    values[name] = field.read(query.getlist(name))
                else:
                    values[name] = _value_of(field, query.get(name, empty))
            except ValidationError as error:
                faults.extend(faults_in(error.detail, name))
    if faults:
        raise Malformed(faults)
    return values


def read_body(data: object, serializer_class: type[Serializer]) -> dict[str, Any]:
    data = as_object(data)
    serializer = serializer_class(data=data)
    serializer.is_valid()
    known = [name for name, field in serializer.fields.items() if not field.read_only]
    if faults := [*unknown_names(data, known), *faults_in(serializer.errors)]:
        raise Refused(faults)
    return serializer.validated_data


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
