"""Every address of the portal, the API and the admin, and the name that reverses to it."""

import re
from itertools import product

from django.urls import NoReverseMatch, Resolver404, URLResolver, get_resolver, resolve, reverse
from django.utils.regex_helper import normalize

SAMPLES = ("1", "2026-03-10", "00000000-0000-0000-0000-000000000001", "csv", "auth")


def describe(urlconf=None):
    """By a sample address of each route, its name and the arguments that make that address."""
    found = {}
    for regex, name in _walk(get_resolver(urlconf).url_patterns):
        address, arguments = _sample(regex)
        if _is_served(address, urlconf):
            reverses = name and _reversed(name, arguments, urlconf) == address
            found[address] = [name if reverses else None, arguments]
    return found


def breaks(then, urlconf=None):
    for address, (name, arguments) in then.items():
        if not _is_served(address, urlconf):
            yield f"{address} is gone"
        elif name and _reversed(name, arguments, urlconf) != address:
            yield f"{address} is no longer named {name}"


def _walk(patterns, prefix="/", namespace=""):
    for entry in patterns:
        regex = prefix + entry.pattern.regex.pattern.removeprefix("^")
        if isinstance(entry, URLResolver):
            inner = f"{namespace}{entry.namespace}:" if entry.namespace else namespace
            yield from _walk(entry.url_patterns, regex, inner)
        else:
            yield regex, entry.name and namespace + entry.name


def _sample(regex):
    template, parameters = normalize(regex)[0]
    # A parameter may be one of a few words, which the pattern then spells out.
    words = re.findall(r">([\w-]+)[|)]", regex)
    for values in product([*SAMPLES, *words], repeat=len(parameters)):
        arguments = dict(zip(parameters, values, strict=True))
        if re.match(regex, template % arguments):
            return template % arguments, arguments
    raise ValueError(f"No address fits {regex}. Add a value to SAMPLES.")


def _is_served(address, urlconf):
    try:
        view = resolve(address, urlconf).func
    except Resolver404:
        return False
    # The admin's last route takes any address, to answer 404.
    return view.__name__ != "catch_all_view"


def _reversed(name, arguments, urlconf):
    try:
        return reverse(name, urlconf, kwargs=arguments)
    except NoReverseMatch:
        return None
