"""Congrua's own commands, with their arguments and flags."""

from pathlib import Path

from django.core.management import BaseCommand, get_commands, load_command_class

from tests.releases.promise.names import PACKAGES


def describe():
    return {
        name: arguments_of(load_command_class(app, name))
        for name, app in get_commands().items()
        if app.partition(".")[0] in PACKAGES
    }


def arguments_of(command):
    """By flag, or by position. Those that Django gives the command are Django's to keep."""
    inherited = next(cls for cls in type(command).__mro__ if cls.__module__.startswith("django."))
    of_django = _arguments(inherited()).keys() | _arguments(BaseCommand()).keys()
    return {name: each for name, each in _arguments(command).items() if name not in of_django}


def breaks(then, now=None):
    now = describe() if now is None else now
    for command, arguments in then.items():
        if command not in now:
            yield f"congrua {command} is gone"
            continue
        for name, new in now[command].items():
            if new["required"] and not arguments.get(name, {}).get("required"):
                yield f"congrua {command} now requires {name}"
        for name, old in arguments.items():
            if problem := _change(old, now[command].get(name)):
                yield f"congrua {command}: {name} {problem}"


def _arguments(command):
    actions = command.create_parser("congrua", "command")._actions
    positional = [action for action in actions if not action.option_strings]
    named = {f"argument {place}": action for place, action in enumerate(positional, 1)}
    named |= {flag: action for action in actions for flag in action.option_strings}
    return {
        name: {
            "required": action.required and action.nargs not in ("?", "*"),
            "values": _values_taken(action.nargs),
            "choices": action.choices and [str(choice) for choice in action.choices],
            "default": _plain(action.default),
        }
        for name, action in named.items()
    }


def _plain(default):
    """None for a default that depends on the machine, as a folder does."""
    is_plain = isinstance(default, str | int | float) and not Path(str(default)).is_absolute()
    return default if is_plain else None


def _values_taken(nargs):
    """The fewest and the most."""
    many = 1000
    return {None: [1, 1], "?": [0, 1], "*": [0, many], "+": [1, many]}.get(nargs, [nargs, nargs])


def _change(old, new):
    if new is None:
        return "is gone"
    if new["values"][0] > old["values"][0] or new["values"][1] < old["values"][1]:
        return "takes another number of values"
    if new["choices"] and not (old["choices"] and set(old["choices"]) <= set(new["choices"])):
        return "has fewer choices"
    if old["default"] is not None and new["default"] != old["default"]:
        return "has another default"
    return None
