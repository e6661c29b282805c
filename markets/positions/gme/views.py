"""The page of a day's results in GME's terms, and their files."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import cycle
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.calendar import period_labels
from markets.common.charts import PATTERNS, Line, StepChart
from markets.common.portal.contributions import ResultFile
from markets.common.portal.forms import DayField, faults_on
from markets.common.portal.spans import DaysView
from markets.common.vocabulary import GEOGRAPHIC_ZONES
from markets.positions.gme.downloads import formats_of, results_download
from markets.positions.gme.formats.datasets import AUCTIONS, DATASETS, PRICES, VOLUMES, Dataset
from markets.positions.gme.formats.writing import Day
from markets.positions.gme.queries import is_imported, published_days, sessions_on
from markets.positions.gme.tables import PriceTable, SeriesTable, zone_label
from markets.positions.gme.wording import DATASET_LABELS
from markets.positions.models import DAY_AHEAD_SESSION, PUN_INDEX


class FileForm(forms.Form):
    first_day = DayField(label=_("First day"))
    last_day = DayField(label=_("Last day"), required=False)
    format = forms.ChoiceField(label=_("Format"))

    def __init__(self, dataset: Dataset, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["format"]
        field.choices = [(name, name.upper()) for name in formats_of(dataset)]


class ResultsView(DaysView):
    template_name = "gme/results.html"
    section = "gme:results"

    @property
    def session(self) -> str:
        if (session := self.kwargs.get("session", DAY_AHEAD_SESSION)) not in AUCTIONS:
            raise Http404
        return session

    @property
    def dataset(self) -> Dataset:
        if (name := self.kwargs.get("dataset", PRICES.name)) not in DATASETS:
            raise Http404
        return DATASETS[name]

    @property
    def title(self) -> Any:
        label = DATASET_LABELS[self.dataset.name]
        return f"{self.session}: {label}" if self.dataset.sessions == AUCTIONS else label

    def span_query(self) -> QueryDict:
        """The form of a file in GME's formats reads its own days."""
        return QueryDict() if "format" in self.request.GET else super().span_query()

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "format" not in request.GET:
            return super().get(request, *args, **kwargs)
        form = FileForm(self.dataset, request.GET)
        if form.is_valid():
            with faults_on(form):
                return results_download(self.dataset.name, self.session, **form.cleaned_data)
        return self.show(file_form=form)

    def page(self) -> dict[str, Any]:
        dataset, session = self.dataset, self.session
        context: dict[str, Any] = {
            "datasets": DATASET_LABELS,
            "sessions": sessions_on(self.day) if dataset.sessions == AUCTIONS else [],
            "file_form": FileForm(dataset, initial={"first_day": self.day, "last_day": self.day}),
        }
        for day in published_days(dataset, session, self.day, self.day):
            context["is_imported"] = is_imported(day)
            context["table"] = (PriceTable if dataset is PRICES else SeriesTable)(day, self.request)
            context["chart"] = dataset is PRICES and _chart(day)
        return context


def _chart(day: Day) -> StepChart:
    """Zones that never split share a line."""
    alike = defaultdict(list)
    for key in day.keys:
        if key.zone in (PUN_INDEX, *GEOGRAPHIC_ZONES):
            prices = tuple(day.by_periods(day.figures[key])[0].tolist())
            alike[prices].append(str(zone_label(key.zone)))
    lines = [
        Line(", ".join(zones), [*map(PRICES.measures[0].figure, prices)], pattern)
        for (prices, zones), pattern in zip(alike.items(), cycle(PATTERNS), strict=False)
    ]
    description = gettext("Each zone's price through the day. The table below has the figures.")
    times = period_labels(day.day, day.minutes)
    return StepChart(gettext("Prices"), description, "€/MWh", times, lines)


def gme_files(actor: Actor, day: date) -> Iterator[ResultFile]:
    """What the download area offers in GME's formats. The page has the other results."""
    for session in sessions_on(day):
        for dataset in (PRICES, VOLUMES):
            if published_days(dataset, session, day, day):
                page = reverse("gme:dataset", args=[day, session, dataset.name])
                yield ResultFile(
                    f"{session}: {DATASET_LABELS[dataset.name]} (GME)",
                    gettext("As GME publishes %(name)s.") % {"name": dataset.data_name},
                    {name: f"{page}?first_day={day}&format={name}" for name in formats_of(dataset)},
                )
