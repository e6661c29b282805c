"""`python -m tests.fuzzing table|series|xml|pipe|command [SECONDS]` fuzzes a reader with Atheris.

A reader must answer any input with a value or with a refusal that can be shown. An input for which
it doesn't is kept in the working folder. Atheris is in the `fuzz` extra.
"""

import gzip
import os
import sys
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace
from xml.etree import ElementTree

import atheris
import django

with atheris.instrument_imports(include=["markets", "guarantees", "nominations"]):
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()

    from config.documents import PIPE_ITEMS
    from markets.balancing.rules.message import read_message, write_message
    from markets.balancing.rules.values import Command, Continuation
    from markets.common.faults import Refused
    from markets.common.pipe.acknowledgement import Verdict
    from markets.common.pipe.envelope import MARKET, Envelope, item_of
    from markets.common.pipe.kit import kit_files
    from markets.common.pipe.reading import Contents
    from markets.common.pipe.values import number
    from markets.common.tables import Choices, Question, Upload, read_table
    from markets.common.tables.encodings import to_utf8
    from markets.common.xml import read_xml
    from markets.positions.gme.formats import files as gme
    from markets.timetable.rules.rulebooks import BUILT_IN, built_in_name_on
    from nominations.entsoe import schedule
    from tests.markets.common.tables import samples
    from tests.markets.common.tables.test_properties import (
        EVERY_KIND,
        SERIES_DAYS,
        SERIES_LAYOUTS,
        SERIES_SEEDS,
    )
    from tests.nominations import test_entsoe

# All that a schedule's reader asks of the database.
schedule.units_by_eic = dict
schedule.rulebook_on = lambda day: SimpleNamespace(rules=BUILT_IN[built_in_name_on(day)])


def table(content):
    with suppress(Refused):
        samples.read(content, EVERY_KIND)
    if content.startswith(b"<"):
        # A mutated zip hardly ever unpacks, so a sheet is mutated bare, and zipped here.
        content = samples.zipped(WORKBOOK | {SHEET: content})
    samples.read(content)


def series(content):
    """The first byte chooses the layout, the day, and what the sender has answered."""
    choice = content[0] if content else 0
    choices = Choices(["", ","][choice >> 4 & 1], ["", ","][choice >> 5 & 1], choice >= 128)
    upload, layout = Upload("", content[1:], choices=choices), SERIES_LAYOUTS[choice & 3]
    with suppress(Question):
        table = read_table(upload, layout, day=SERIES_DAYS[choice >> 2 & 3])
        assert table.frame["period"].is_between(1, 100).all()
        for note in table.notes:
            note.describe().encode()


def xml(content):
    root, children = read_xml(content)
    list(children)
    if root.name == schedule.ROOT:
        schedule.Schedule(Upload("schedule", content)).records()
    elif root.name == gme.ROOT:
        gme.document_of(Upload("results", content))
    else:
        for transaction in Envelope(content).transactions():
            for value in item_of(transaction).children:
                number(value)


def pipe(content):
    """Whatever comes, its answer is XML."""
    answer = Verdict(Contents(Upload("", content)).read(PIPE_ITEMS)).write(MARKET, "1", START)
    ElementTree.fromstring(answer)


def command(content):
    read = read_message(to_utf8(content).decode())
    assert read_message(write_message(read)) == read


SHEET = "xl/worksheets/sheet1.xml"
WORKBOOK = samples.unzipped(samples.workbook(samples.SHEET))
START = datetime(2026, 10, 25, 0, 45, tzinfo=UTC)
COMMAND = Command("UP_1", START, START + timedelta(minutes=30), 0, 5500, min(Continuation), 9, 9)
SEEDS = {
    table: [
        samples.CLEAN.encode(),
        samples.ITALIAN.encode("cp1252"),
        samples.CLEAN.replace(",", "\t").encode("utf-16"),
        gzip.compress(samples.CLEAN.encode()),
        b"unit,zone,1,2\nA,SUD,1,2\n",
        ",".join(column.name for column in EVERY_KIND.columns).encode() + b"\n",
        samples.zipped(WORKBOOK),
        WORKBOOK[SHEET],
    ],
    series: [bytes([n * 37 % 256]) + seed for n, seed in enumerate(SERIES_SEEDS * 2)],
    xml: [
        b'<?xml version="1.0" encoding="ISO-8859-1"?><a xmlns="urn:a" k="v"><b>\xe0&amp;</b></a>',
        b'<!DOCTYPE a [<!ENTITY e "e">]><a><![CDATA[x]]><!-- c --><?p?>&#65;</a>',
        "<a><p:b xmlns:p='p' p:k='1'/></a>".encode("utf-16"),
        test_entsoe.schedule(test_entsoe.series({1: "50", 3: "-5"}, resolution="PT60M")).encode(),
        b"<NewDataSet><Prezzi><Data>20260310</Data><NORD>1,5</NORD></Prezzi></NewDataSet>",
        b'<PIPEDocument ReferenceNumber="1"><TradingPartnerDirectory><Sender><TradingPartner>'
        b"<CompanyIdentifier>A</CompanyIdentifier></TradingPartner></Sender>"
        b"</TradingPartnerDirectory><PIPTransaction><BidSubmittal><BidQuantity>1.250,5"
        b"</BidQuantity></BidSubmittal></PIPTransaction></PIPEDocument>",
    ],
    pipe: [content for name, content in kit_files() if name.startswith("samples/")],
    command: [write_message(COMMAND).encode()],
}


def main(name, seconds="600"):
    reader = {reader.__name__: reader for reader in SEEDS}[name]

    def try_one(content):
        try:
            reader(content)
        except Refused as refusal:
            str(refusal).encode()

    with TemporaryDirectory() as corpus:
        for place, seed in enumerate(SEEDS[reader]):
            Path(corpus, str(place)).write_bytes(seed)
        options = [f"-max_total_time={seconds}", "-seed=1", "-timeout=60", "-print_final_stats=1"]
        atheris.Setup([sys.argv[0], corpus, *options], try_one)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
