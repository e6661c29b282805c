"""A PIPE file of 100,000 bids, from the API's request to the FA, in a process of its own."""

import json
import sys
import time
from collections.abc import Iterator
from itertools import islice, product
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.database import empty_database, start_django
from benchmarks.measuring import MEGABYTE, Result, cost_of_python, duration, size

BIDS, UNITS, STEPS, PERIODS = 100_000, 261, 4, 96
LIMIT_SECONDS, LIMIT_BYTES = 20, 500 * MEGABYTE
# By the words for each case: one bid in how many has a fault.
CASES = {"all sound": 0, "one in 100 faulty": 100, "all faulty": 1}
BID = """\
  <PIPTransaction>
    <BidSubmittal Purpose="Sell" PredefinedOffer="No" ReplacementIndicator="{replaces}">
      <Market>MGP</Market>
      <Date>20260310</Date>
      <Period>{period}</Period>
      <TimeResolution>PT15</TimeResolution>
      <UnitReferenceNumber>UP_{unit:03}</UnitReferenceNumber>
      <BidQuantity UnitOfMeasure="MW">{mw}</BidQuantity>
      <EnergyPrice>{price}</EnergyPrice>
    </BidSubmittal>
  </PIPTransaction>
"""


def run() -> Iterator[Result]:
    for case, one_in in CASES.items():
        with TemporaryDirectory() as folder:
            path = Path(folder, "bids.xml")
            with path.open("w") as file:
                file.writelines(_lines(one_in))
            peak_bytes = cost_of_python("-m", "benchmarks.pipe", path, repeats=1).peak_bytes
            engine, seconds, accepted = json.loads(path.with_suffix(".json").read_text())
        assert accepted == BIDS - (one_in and BIDS // one_in)
        yield Result(
            f"A PIPE file of {BIDS:,} bids, {case}, acknowledged on {engine}",
            f"{LIMIT_SECONDS} s, {size(LIMIT_BYTES)}",
            f"{duration(seconds)}, {size(peak_bytes)}",
            seconds <= LIMIT_SECONDS and peak_bytes <= LIMIT_BYTES,
        )


def _lines(one_in: int) -> Iterator[str]:
    """Faults take turns: a quantity that the table refuses, and a price that the market does."""
    yield '<PIPEDocument xmlns="urn:XML-PIPE" ReferenceNumber="1">\n'
    cells = product(range(UNITS), range(1, PERIODS + 1), range(STEPS))
    for number, (unit, period, step) in enumerate(islice(cells, BIDS)):
        mw, price = f"{1 + number % 23},{number % 997:03}", f"{40 + 30 * step},{number % 97:02}"
        if one_in and number % one_in == 0:
            mw, price = (f"{mw}1", price) if number // one_in % 2 else (mw, f"99{price}")
        replaces = "No" if step else "Yes"
        yield BID.format(replaces=replaces, period=period, unit=unit, mw=mw, price=price)
    yield "</PIPEDocument>\n"


def _measure(path: Path) -> None:
    """The memory is the whole process's, Django included."""
    start_django()
    from django.test import Client

    from tests.market import EVE, Market, accepted, at

    with empty_database() as engine:
        market = Market.small(at(EVE, 9))
        units = (f"UP_{n:03},ALFA,NORD,UnAP,injection,solar,0,100\n" for n in range(UNITS))
        header = "unit,brp,zone,type,side,technology,min_mw,max_mw\n"
        accepted(market.register(header + "".join(units)))
        client = Client(headers={"Authorization": f"Bearer {market.token('ALFA')}"})
        client.get("/api/v1/me/")
        # Streamed as a server would, since the test client keeps two copies of a body.
        with path.open("rb") as body:
            request = {"wsgi.input": body, "CONTENT_LENGTH": str(path.stat().st_size)}
            started = time.perf_counter()
            fa = client.post("/api/v1/pipe/files/", b"<", "application/xml", **request).content
            seconds = time.perf_counter() - started
    standing = fa.count(b'<TransactionAcknowledgement Status="Accept"')
    path.with_suffix(".json").write_text(json.dumps([engine, seconds, standing]))


if __name__ == "__main__":
    _measure(Path(sys.argv[1]))
