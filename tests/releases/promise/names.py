"""Public modules, functions, classes, their members and their signatures.

griffe reads which names a release defines, and judges changes to a signature. Each name is then
looked up as a caller would, by importing it, so any alias counts: a re-export, an assignment, a
subclass, a partial, an inherited member.
"""

import inspect
import logging
from enum import Enum
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from typing import ParamSpec, TypeVar

import griffe
import msgspec
from django.contrib.admin.options import BaseModelAdmin
from django.views import View

from tests.processes import ROOT

PACKAGES = ("config", "guarantees", "markets", "nominations", "settlement")
# Importing these starts something, or needs an environment.
NOT_IMPORTED = ("config.settings.embedded", "config.settings.production", "config.wsgi")
KINDS = {
    inspect.Parameter.POSITIONAL_ONLY: griffe.ParameterKind.positional_only,
    inspect.Parameter.POSITIONAL_OR_KEYWORD: griffe.ParameterKind.positional_or_keyword,
    inspect.Parameter.VAR_POSITIONAL: griffe.ParameterKind.var_positional,
    inspect.Parameter.KEYWORD_ONLY: griffe.ParameterKind.keyword_only,
    inspect.Parameter.VAR_KEYWORD: griffe.ParameterKind.var_keyword,
}
# Stands for a default whose text would differ from one run to the next.
SOME_OBJECT = "..."


def describe(packages=PACKAGES, root=ROOT):
    """By `module:Class.member`, the parameters, or None for what isn't called."""
    loader = griffe.GriffeLoader(search_paths=[root], allow_inspection=False)
    return {
        path: _parameters(path) if is_called else None
        for package in [loader.load(name) for name in packages]
        for path, is_called in _in_module(package)
    }


def breaks(then):
    for path, parameters in then.items():
        if not _exists(path):
            owner = path.rpartition("." if "." in path.partition(":")[2] else ":")[0]
            if path.endswith(":") or _exists(owner if ":" in owner else f"{owner}:"):
                yield f"{path.rstrip(':')} is gone"
        elif parameters is not None:
            yield from _signature_breaks(path, parameters)


def _in_module(module):
    if module.name == "migrations" or module.path in NOT_IMPORTED:
        return
    yield f"{module.path}:", False
    for member in module.members.values():
        if member.name.startswith("_") or member.is_alias:
            continue
        path = f"{module.path}:{member.name}"
        if member.is_module:
            yield from _in_module(member)
        elif member.is_class:
            yield from _in_class(member, path)
        elif _exists(path) and not isinstance(
            resolve_name(path), logging.Logger | TypeVar | ParamSpec
        ):
            yield path, member.is_function


def _in_class(described, path):
    if not _exists(path):
        return
    actual = resolve_name(path)
    yield path, "__init__" in described.all_members or issubclass(actual, tuple | msgspec.Struct)
    # Django alone reads the options of a view or an admin. Their routes are compared instead.
    is_page = issubclass(actual, View | BaseModelAdmin)
    for name, member in (described.members if is_page else described.all_members).items():
        is_public = not name.startswith("_") and name != "Meta"
        if is_public and (member.is_function or not is_page) and _exists(f"{path}.{name}"):
            yield f"{path}.{name}", member.is_function


def _exists(path):
    try:
        resolve_name(path)
    except ImportError:
        return False
    except AttributeError:
        owner, name = _owner(path)
        return inspect.isclass(owner) and any(name in _members(base) for base in owner.__mro__)
    return True


def _owner(path):
    """The class of a member, if it is one and the class is there, and the member's name."""
    module, _, inside = path.partition(":")
    owner, _, name = inside.rpartition(".")
    try:
        return resolve_name(f"{module}:{owner}") if owner else None, name
    except AttributeError:
        return None, name


def _members(cls):
    """With those that only an instance has, which the source alone shows."""
    try:
        file = Path(inspect.getsourcefile(cls))
        described = _parsed(cls.__module__, file, file.read_text())[cls.__qualname__]
    except (KeyError, OSError, TypeError):
        return vars(cls)
    return {*vars(cls), *described.members}


@cache
def _parsed(module, file, source):
    return griffe.visit(module, file, source)


def _parameters(path):
    """As a caller passes them, so without `self`. None if it can't be called."""
    try:
        parameters = list(inspect.signature(resolve_name(path)).parameters.values())
    except (AttributeError, TypeError, ValueError):
        return None
    owner, name = _owner(path)
    takes_self = owner and inspect.isfunction(inspect.getattr_static(owner, name, None))
    if takes_self and parameters and parameters[0].kind != inspect.Parameter.VAR_POSITIONAL:
        del parameters[0]
    return [[each.name, KINDS[each.kind].value, _default(each)] for each in parameters]


def _default(parameter):
    default = parameter.default
    if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
        return SOME_OBJECT
    if default is parameter.empty:
        return None
    if isinstance(default, Enum):
        default = default.value
    return repr(default) if isinstance(default, str | int | float | None) else SOME_OBJECT


def _signature_breaks(path, then):
    now = _parameters(path)
    if now is None:
        yield f"{path} can no longer be called"
    elif now != then:
        for found in griffe.find_breaking_changes(_module_with(then), _module_with(now)):
            parameter = found.old_value or found.new_value
            yield f"{path}({parameter.name}): {found.kind.value.lower()}"


def _module_with(parameters):
    described = [
        # No caller can tell what `*args` and `**kwargs` are called.
        griffe.Parameter(
            kind if kind.startswith("variadic") else name,
            kind=griffe.ParameterKind(kind),
            default=default,
        )
        for name, kind, default in parameters
    ]
    module = griffe.Module("module")
    module.set_member("call", griffe.Function("call", parameters=griffe.Parameters(*described)))
    return module
