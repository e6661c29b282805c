"""Pages of a flow day that also show a week, a month or any span of days."""

from collections.abc import Iterable, Iterator
from copy import copy
from datetime import date
from itertools import chain, islice
from typing import Any, NamedTuple, Self, cast

from django.http import HttpRequest, HttpResponseBase, QueryDict
from django.shortcuts import redirect, render
from django.urls import ResolverMatch, reverse

from markets.common.portal.downloads import FORMATS
from markets.common.portal.forms import SPAN_NAMES
from markets.common.portal.joining import each_day, joined_download, with_day
from markets.common.portal.listing import Listing, Place
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import DayView, SpanView
from markets.common.spans import Span


class Tab(NamedTuple):
    label: Any
    url: str
    is_current: bool


class DaySpanView(SpanView, DayView):
    """Its `span` is the day in its path, unless the address names other days."""

    # The parameters that name something of this day, and so lead to no other.
    of_one_day: tuple[str, ...] = ()

    def default_span(self) -> Span:
        return Span.of_day(self.day)

    def span_query(self) -> QueryDict:
        """A `last_day` alone counts from the day in the path."""
        query = self.request.GET.copy()
        if query.get("last_day") and not (query.get("first_day") or query.get("week")):
            query["first_day"] = str(self.day)
        return query

    @property
    def is_own_day(self) -> bool:
        return self.span == self.default_span()

    def url_of(self, span: Span) -> str:
        day = self.day if self.day in span else span.first_day
        return f"{self._url_on(day)}?{self.query_of(span if len(span) > 1 else None)}".rstrip("?")

    def query_of(self, span: Span | None) -> str:
        query = QueryDict(super().query_of(span), mutable=True)
        for name in self.of_one_day:
            query.pop(name, None)
        return query.urlencode()

    def tab(self, label: Any, **other: str) -> Tab:
        """The same days, with other values in the path."""
        name = cast(ResolverMatch, self.request.resolver_match).view_name
        path = reverse(name, kwargs=self.kwargs | other)
        return self.tab_at(label, path, path == self.request.path)

    def tab_at(self, label: Any, path: str, is_current: bool) -> Tab:
        days = f"first_day={self.span.first_day}&last_day={self.span.last_day}"
        return Tab(label, f"{path}?{days}", is_current)


class DaysView(DaySpanView):
    """Write it for one day. Over a span it shows and downloads that day's tables, put together."""

    # Heads the page of a span.
    title: Any = ""

    def tables(self) -> Iterable[PortalTable]:
        """Those of `page()`. Override it where the rest of that page is costly."""
        return [each for each in self.page().values() if isinstance(each, PortalTable)]

    def tabs(self) -> Iterable[Tab]:
        """Where else the page of a span leads, such as to other sessions."""
        return ()

    @property
    def is_of_span(self) -> bool:
        """A file that is asked for by its days has the same form for one as for many."""
        names_days = not self.request.GET.keys().isdisjoint(SPAN_NAMES)
        return not self.is_own_day or (names_days and self._download_asked() is not None)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if not self.is_of_span:
            return super().get(request, *args, **kwargs)
        if asked := self._download_asked():
            return self._download(*asked)
        if len(self.span) == 1:
            return redirect(self.url_of(self.span))
        return render(request, "common/days.html", self._listed())

    def on(self, day: date) -> Self:
        """This view as if it had been asked for that day alone."""
        request = copy(self.request)
        request.resolver_match = match = ResolverMatch.__new__(ResolverMatch)
        vars(match).update(vars(self.request.resolver_match), kwargs=self.kwargs | {"day": day})
        request.path = self._url_on(day)
        request.GET = cast(Any, QueryDict(self.query_of(None)))
        view = type(self)()
        view.setup(request, **match.kwargs)
        view.actor, view.span = self.actor, Span.of_day(day)
        return view

    def _tables_on(self, day: date) -> dict[str, PortalTable]:
        tables = each_day([day], lambda day: self.on(day).tables())
        return {table.prefix or "": table for table in tables}

    def _download_asked(self) -> tuple[str, str] | None:
        """The prefix of the table, and the format."""
        for name, value in self.request.GET.items():
            if name.endswith("download") and value in FORMATS:
                return name.removesuffix("download"), str(value)
        return None

    def _download(self, prefix: str, file_format: str) -> HttpResponseBase:
        self.count_as_heavy()
        days = ((day, self._tables_on(day).get(prefix)) for day in self.span)
        found = ((day, table) for day, table in days if table is not None)
        first = list(islice(found, 1))
        name = "-".join(map(str, [*(t.file_name for _, t in first), *self.file_name_parts()]))
        sheets = (with_day(table.sheet(), day) for day, table in chain(first, found))
        return joined_download(name, file_format, sheets)

    def _listed(self) -> dict[str, Any]:
        query, titles = self.request.GET, {}
        asked = Place.read(query.get("page", ""))
        start = asked if asked and asked.day in self.span else Place(self.span.first_day)
        chosen = query.get("table")

        def tables() -> Iterator[tuple[date, PortalTable | None]]:
            nonlocal chosen
            for day in Span(start.day, self.span.last_day):
                found = self._tables_on(day)
                titles.update({prefix: table.title for prefix, table in found.items()})
                if chosen is None:
                    chosen = next(iter(found), None)
                yield day, found.get(chosen or "")

        listing = Listing(tables(), start, self.request)
        filters = {field.html_name for field in listing.filters}
        return {
            "view": self,
            "listing": listing,
            "is_first_page": start == Place(self.span.first_day),
            "kept": [(name, v) for name, v in query.items() if name not in {"page", *filters}],
            "downloads": [(name, self._url_with(f"{chosen}download", name)) for name in FORMATS],
            "table_tabs": [
                Tab(title, self._url_with("table", prefix), prefix == chosen)
                for prefix, title in titles.items()
                if len(titles) > 1
            ],
        }

    def _url_with(self, name: str, value: str) -> str:
        query = QueryDict(self.query_of(self.span), mutable=True)
        query[name] = value
        return f"{self.request.path}?{query.urlencode()}"
