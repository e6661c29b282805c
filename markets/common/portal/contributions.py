"""What an app adds to the pages that all share. The lists are in `config/`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from secrets import token_hex
from sys import getsizeof
from typing import Any, Self, TypeAlias
from urllib.parse import parse_qsl, urlencode

from django.http import HttpRequest
from django.middleware.csrf import get_token
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import get_language

from markets.common.actors import Actor
from markets.common.keeping import keep
from markets.common.portal.downloads import FORMATS
from markets.common.spans import Span

# Holds the place of the CSRF token, which is each browser's own.
_TOKEN = token_hex(16)


@dataclass(frozen=True)
class Panel:
    """A card on the desk. Its template is one `<section class="card">`."""

    template: str
    context: Mapping[str, Any]

    def render(self, request: HttpRequest) -> str:
        return render_to_string(self.template, dict(self.context), request)


@dataclass(frozen=True)
class KeptPanel:
    """A `PanelSource` that is asked again, for one user and language, only as its version changes.

    The version holds all that the panel reads, and what the passing of time changes in it.
    """

    source: "PanelSource"
    version: Callable[[Actor, datetime], object]

    def __call__(self, actor: Actor, now: datetime) -> Panel | None:
        return self.source(actor, now)

    def render(self, request: HttpRequest, actor: Actor, now: datetime) -> str:
        def draw() -> str:
            if not (panel := self.source(actor, now)):
                return ""
            return replace(panel, context={**panel.context, "csrf_token": _TOKEN}).render(request)

        path = request.get_full_path()
        html = keep(
            (self, actor, get_language(), path),
            lambda: self.version(actor, now),
            draw,
            lambda drawn: getsizeof(drawn) + len(path),
        )
        return SafeString(html.replace(_TOKEN, get_token(request)) if _TOKEN in html else html)


def rendered(source: "PanelSource", request: HttpRequest, actor: Actor, now: datetime) -> str:
    """Empty where it has nothing to tell."""
    if isinstance(source, KeptPanel):
        return source.render(request, actor, now)
    return panel.render(request) if (panel := source(actor, now)) else ""


@dataclass(frozen=True)
class ResultFile:
    title: str
    description: str
    # From a format's name to the address of the file.
    links: Mapping[str, str]

    @classmethod
    def of_table(cls, title: str, description: str, path: str) -> Self:
        """For a view that answers `?download=csv`, as every page with a table does."""
        return cls(title, description, {name: f"{path}?download={name}" for name in FORMATS})

    def over(self, span: Span) -> Self:
        """Every file takes `first_day` and `last_day`. Documents of many days come as a zip."""
        days = {"first_day": span.first_day, "last_day": span.last_day}
        links = {}
        for name, url in self.links.items():
            path, _, query = url.partition("?")
            is_zipped = name == "xml" and path.endswith(".xml") and len(span) > 1
            links["zip" if is_zipped else name] = (
                f"{path}?{urlencode(dict(parse_qsl(query)) | days)}"
            )
        return replace(self, links=links)


# Takes the market's time. Gives None where it has nothing to tell this actor.
PanelSource: TypeAlias = Callable[[Actor, datetime], Panel | None]
ResultFileSource: TypeAlias = Callable[[Actor, date], Iterable[ResultFile]]
