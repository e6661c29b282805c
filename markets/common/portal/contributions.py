"""What an app adds to the pages that all share. The lists are in `config/`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Self, TypeAlias

from django.http import HttpRequest
from django.template.loader import render_to_string

from markets.common.actors import Actor
from markets.common.portal.downloads import FORMATS


@dataclass(frozen=True)
class Panel:
    """A card on the desk. Its template is one `<section class="card">`."""

    template: str
    context: Mapping[str, Any]

    def render(self, request: HttpRequest) -> str:
        return render_to_string(self.template, dict(self.context), request)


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


# Takes the market's time. Gives None where it has nothing to tell this actor.
PanelSource: TypeAlias = Callable[[Actor, datetime], Panel | None]
ResultFileSource: TypeAlias = Callable[[Actor, date], Iterable[ResultFile]]
