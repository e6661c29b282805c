"""Validates a query string or a JSON body. A name that isn't known is an error, not ignored."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeAlias

from django.http import QueryDict
from rest_framework.exceptions import ValidationError
from rest_framework.fields import Field, empty
from rest_framework.serializers import Serializer

from markets.common.api.problems import Malformed, faults_in
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables.cells import shown

Fields: TypeAlias = Mapping[str, Field]


def read_query(query: QueryDict, arguments: Fields, optional: Fields) -> dict[str, Any]:
    """An argument that is left out takes its default, or is missing if it is required."""
    fields = {**arguments, **optional}
    # Tools made for Django REST framework ask every route for the JSON that it gives anyway.
    asks_for_json = query.getlist("format") == ["json"]
    faults = unknown_names([n for n in query if not (n == "format" and asks_for_json)], fields)
    values = {}
    for name, field in fields.items():
        if len(query.getlist(name)) > 1:
            faults.append(Fault("duplicate", gettext_noop("Give it only once."), column=name))
        elif name in query or (
            name in arguments and (field.required or field.default is not empty)
        ):
            try:
                values[name] = field.run_validation(query.get(name, empty))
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
