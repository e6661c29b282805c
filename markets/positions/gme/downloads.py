"""A dataset as a file in one of GME's formats, for the portal and the API."""

from datetime import date

from django.http import Http404, HttpResponse
from django.utils.translation import gettext

from markets.common.portal.downloads import FORMATS, attachment
from markets.positions.gme.formats import writing
from markets.positions.gme.formats.datasets import DATASETS, Dataset
from markets.positions.gme.queries import published_days

CONTENT_TYPES = {
    "xml": "application/xml",
    "zip": "application/zip",
    "json": "application/json",
    **{name: content_type for name, (_, content_type) in FORMATS.items()},
}
_WRITERS = {"json": writing.as_json, "csv": writing.as_csv, "xlsx": writing.as_workbook}
FILE_FORMATS = ("xml", *_WRITERS)


def formats_of(dataset: Dataset) -> tuple[str, ...]:
    return FILE_FORMATS if dataset in writing.XML_FILES else tuple(_WRITERS)


def results_download(
    dataset: str, session: str, first_day: date, last_day: date | None, format: str
) -> HttpResponse:
    chosen = DATASETS[dataset]
    if not (days := published_days(chosen, session, first_day, last_day or first_day)):
        raise Http404(gettext("These days have no such results."))
    if format == "xml":
        name, content = writing.as_xml(chosen, days)
    else:
        span = "_".join(dict.fromkeys((str(days[0].day), str(days[-1].day))))
        name = f"{days[0].session}_{chosen.data_name}_{span}.{format}"
        content = _WRITERS[format](chosen, days)
    return attachment(name, content, CONTENT_TYPES[name.rpartition(".")[2]])
