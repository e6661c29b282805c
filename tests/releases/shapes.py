"""The schema of every structure that the database keeps whole.

`python -m tests.releases.shapes` records new fields and versions. It refuses to record a break.
"""

import json
import os
import sys
from pathlib import Path

import msgspec
from msgspec import inspect

KEPT = Path(__file__).with_name("kept") / "shapes.json"
REQUIRED = "required"


def stored_shapes():
    from django.apps import apps

    from markets.auctions.rules.changes import STORED_CHANGES
    from markets.balancing.models.fields import StructField
    from markets.common.shapes import Shape
    from markets.continuous.rules.commands import STORED_COMMAND
    from markets.timetable.rules.rulebooks import STORED_RULES
    from nominations.rules.corrections import InputChange

    fields = (field for model in apps.get_models() for field in model._meta.fields)
    return {str(field): field.shape for field in fields if isinstance(field, StructField)} | {
        "auctions.AuctionResult.changes": STORED_CHANGES,
        "continuous.Event.command": STORED_COMMAND,
        "timetable.Rulebook.stored_rules": STORED_RULES,
        # Stored by the names of its fields, and read by a call that fails on a strange one.
        "nominations.CongruityCheck.changes": Shape(list[InputChange]),
    }


def schema_of(of):
    """By each field's path: its default, and all that it can hold. Classes may be renamed."""
    schema = {}

    def walk(path, kind):
        holds = schema.setdefault(path, [])
        match kind:
            case inspect.UnionType():
                for each in kind.types:
                    walk(path, each)
            case inspect.StructType() | inspect.DataclassType() | inspect.NamedTupleType():
                tag = getattr(kind, "tag", None)
                is_array = getattr(kind, "array_like", isinstance(kind, inspect.NamedTupleType))
                holds.append(f"{kind.tag_field}={tag}" if tag else "array" if is_array else "map")
                for place, field in enumerate(kind.fields):
                    name = f"{place}:{field.name}" if is_array else field.encode_name
                    inner = f"{path}{f'<{tag}>' if tag else ''}.{name}"
                    schema[inner] = [_default_of(field)]
                    walk(inner, field.type)
            case inspect.CollectionType():
                holds.append("list")
                walk(f"{path}[]", kind.item_type)
            case inspect.TupleType():
                holds.append(f"list of {len(kind.item_types)}")
                for place, each in enumerate(kind.item_types):
                    walk(f"{path}[{place}]", each)
            case inspect.DictType():
                holds.append("dict")
                walk(f"{path}[key]", kind.key_type)
                walk(f"{path}[value]", kind.value_type)
            case inspect.EnumType():
                holds.extend(repr(member.value) for member in kind.cls)
            case inspect.LiteralType():
                holds.extend(map(repr, kind.values))
            case _:
                holds.append(type(kind).__name__.removesuffix("Type").lower())

    walk("", inspect.type_info(of))
    return schema


def _default_of(field):
    if field.required:
        return REQUIRED
    default = field.default_factory() if field.default is msgspec.NODEFAULT else field.default
    # A struct's own fields say what their defaults are.
    if isinstance(default, msgspec.Struct) and not any(
        each.required for each in msgspec.structs.fields(default)
    ):
        default = msgspec.to_builtins(default) == msgspec.to_builtins(type(default)()) or default
    return f"default {msgspec.json.encode(default).decode()}"


def breaks(then, now):
    """Why a value that was stored in one schema would be misread, or not read, in the other."""
    for path, holds in then.items():
        if path not in now:
            yield f"{path} is gone"
        elif lost := [each for each in holds if each not in now[path] and each != REQUIRED]:
            yield f"{path} has lost: {', '.join(lost)}"
    for path, holds in now.items():
        parent = path.rpartition(".")[0]
        is_in_stored_value = any(each.startswith(f"{parent}.") for each in then)
        if path not in then and REQUIRED in holds and is_in_stored_value:
            yield f"{path} is new, and has no default"


def broken_shapes(kept):
    """A shape that has moved on to a later version has its upgrade."""
    shapes = stored_shapes()
    for name, then in kept.items():
        if name not in shapes or shapes[name].version < then["version"]:
            yield f"{name}: version {then['version']} is gone"
        elif shapes[name].version == then["version"]:
            found = breaks(then["schema"], schema_of(shapes[name].of))
            yield from (f"{name}: {each}" for each in found)


def record():
    if KEPT.exists() and (found := list(broken_shapes(json.loads(KEPT.read_text())))):
        sys.exit("\n".join(found))
    entries = []
    for name, shape in sorted(stored_shapes().items()):
        fields = schema_of(shape.of).items()
        lines = ",\n".join(f'  "{path}": {json.dumps(holds)}' for path, holds in fields)
        entries.append(f'"{name}": {{"version": {shape.version}, "schema": {{\n{lines}\n}}}}')
    KEPT.write_text("{\n" + ",\n".join(entries) + "\n}\n")


if __name__ == "__main__":
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tests.settings")
    django.setup()
    record()
