"""Reads and looks into GME's files without a database."""

from decimal import Decimal

import pytest

from markets.common.faults import Refused
from markets.common.tables import Upload
from markets.common.vocabulary import GEOGRAPHIC_ZONES, VIRTUAL_ZONES
from markets.positions.gme.formats.datasets import DATASETS
from markets.positions.gme.formats.reading import figures_of, read_results

ZONES = [*GEOGRAPHIC_ZONES, *VIRTUAL_ZONES]


def as_upload(file):
    """A path, bytes or text."""
    if isinstance(file, str | bytes):
        return Upload("results", file.encode() if isinstance(file, str) else file)
    return Upload(file.name, file.read_bytes())


def read(file, choice=None):
    return figures_of(read_results(as_upload(file), ZONES, choice).frame)


def notes(file, choice=None):
    return {note.code: note.facts for note in read_results(as_upload(file), ZONES, choice).notes}


def faults(file):
    with pytest.raises(Refused) as caught:
        read(file)
    return [(fault.code, fault.row, fault.column) for fault in caught.value.faults]


def spot(figures, quarter, zone, detail=""):
    """Each measure of a one-day file's series in a quarter-hour."""
    ((key, series),) = ((k, v) for k, v in figures.items() if k[3:] == (zone, detail))
    measures = DATASETS[key.dataset].measures
    return [
        measure.figure(line[quarter - 1]) for measure, line in zip(measures, series, strict=True)
    ]


def figures(*texts):
    return [text and Decimal(text) for text in texts]


def plain(figures):
    return {key: series.tolist() for key, series in figures.items()}
