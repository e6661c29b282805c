"""The API must take every request that it took, and answer with no less than it promised.

An answer may gain fields, statuses and values of an enumeration, such as codes of faults.
"""

import json

from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer

LOWER_LIMITS = ("minimum", "minLength", "minItems")
UPPER_LIMITS = ("maximum", "maxLength", "maxItems")


def describe():
    return json.loads(OpenApiJsonRenderer().render(SchemaGenerator().get_schema(public=True)))


def breaks(then, now=None):
    now = describe() if now is None else now
    schemas = Schemas(then, now)
    for path, operations in then["paths"].items():
        for method, old in operations.items():
            place = f"{method.upper()} {path}"
            if (new := now["paths"].get(path, {}).get(method)) is None:
                yield f"{place} is gone"
                continue
            for compare in (_parameters, _body, _answers):
                yield from (f"{place}: {problem}" for problem in compare(old, new, schemas))


def _parameters(old, new, schemas):
    before, after = (
        {f"{each['in']} {each['name']}": each for each in operation.get("parameters", [])}
        for operation in (old, new)
    )
    for name, parameter in before.items():
        if name in after:
            was, now = parameter["schema"], after[name]["schema"]
            # In a query string, a list of one value is written as that value.
            if name.startswith("query") and now.get("type") == "array" != was.get("type"):
                now = now["items"] | {key: now[key][0] for key in now.keys() & {"default"}}
            yield from schemas.compare(was, now, name, sent=True)
        else:
            yield f"{name} is gone"
    for name, parameter in after.items():
        if parameter.get("required") and not before.get(name, {}).get("required"):
            yield f"{name} is now required"
    if any(way not in new.get("security", []) for way in old.get("security", [])):
        yield "a way to authenticate is gone"


def _body(old, new, schemas):
    before, after = old.get("requestBody", {}), new.get("requestBody", {})
    if after.get("required") and not before.get("required"):
        yield "a body is now required"
    yield from _content(before, after, "body", schemas, sent=True)


def _answers(old, new, schemas):
    for status, before in old["responses"].items():
        if (after := new["responses"].get(status)) is None:
            # A refusal that is no longer made breaks nobody.
            if int(status) < 400:
                yield f"answer {status} is gone"
            continue
        for header in before.get("headers", {}).keys() - after.get("headers", {}).keys():
            yield f"answer {status} has lost its header {header}"
        yield from _content(before, after, f"answer {status}", schemas, sent=False)


def _content(old, new, place, schemas, sent):
    for media_type, before in old.get("content", {}).items():
        if (after := new.get("content", {}).get(media_type)) is None:
            yield f"{place} as {media_type} is gone"
        else:
            yield from schemas.compare(before["schema"], after["schema"], place, sent)


class Schemas:
    """Compares the shapes of values, whatever their components are called."""

    def __init__(self, then, now):
        self.then, self.now = then, now

    def compare(self, old, new, place, sent, within=()):
        """`sent` is true of what the client sends, and false of what it is given."""
        references = (old.get("$ref"), new.get("$ref"))
        if all(references):
            if references in within:
                return
            within = (*within, references)
        old, new = _resolved(old, self.then), _resolved(new, self.now)
        if "oneOf" in old or "oneOf" in new:
            yield from self._alternatives(old, new, place, sent, within)
            return
        # Whatever fits `narrow` must fit `wide`.
        narrow, wide = (old, new) if sent else (new, old)
        for keyword in ("type", "format", "pattern"):
            # Whether a model's integer is `int64` depends on the database, not on the release.
            if wide.get(keyword) not in (None, "int64", narrow.get(keyword)):
                yield f"{place} has another {keyword}"
                return
        if narrow.get("nullable") and not wide.get("nullable"):
            yield f"{place} {'may no longer' if sent else 'may now'} be null"
        if sent:
            yield from (f"{place} {problem}" for problem in _refuses_more(old, new))
        for name in sorted({*wide.get("required", [])} - {*narrow.get("required", [])}):
            if name in new.get("properties", {}):
                yield f"{place}.{name} {'is now required' if sent else 'may now be missing'}"
        for name, before in old.get("properties", {}).items():
            if (after := new.get("properties", {}).get(name)) is None:
                yield f"{place}.{name} is gone"
            else:
                yield from self.compare(before, after, f"{place}.{name}", sent, within)
        for keyword in ("items", "additionalProperties"):
            if isinstance(old.get(keyword), dict) and isinstance(new.get(keyword), dict):
                yield from self.compare(old[keyword], new[keyword], f"{place}[]", sent, within)

    def _alternatives(self, old, new, place, sent, within):
        before, after = old.get("oneOf", [old]), new.get("oneOf", [new])
        fits = [[not any(self.compare(b, a, place, sent, within)) for a in after] for b in before]
        if sent and not all(map(any, fits)):
            yield f"{place} no longer takes one of its forms"
        if not sent and not all(map(any, zip(*fits, strict=True))):
            yield f"{place} has a new form"


def _resolved(schema, document):
    if "$ref" in schema:
        return document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    # The generator wraps a reference like this to say more about it.
    if "allOf" in schema:
        (inner,) = schema["allOf"]
        return _resolved(inner, document) | {k: v for k, v in schema.items() if k != "allOf"}
    return schema


def _refuses_more(old, new):
    if "enum" in new and not ("enum" in old and all(v in new["enum"] for v in old["enum"])):
        yield "takes fewer values"
    if "default" in old and new.get("default") != old["default"]:
        yield "has another default"
    if new.get("additionalProperties") is False and old.get("additionalProperties") is not False:
        yield "no longer takes other fields"
    for limits, tighter in ((LOWER_LIMITS, max), (UPPER_LIMITS, min)):
        for limit in limits:
            if limit in new and (limit not in old or tighter(old[limit], new[limit]) != old[limit]):
                yield f"has a tighter {limit}"
