"""What ENTSO-E's market documents (IEC 62325-451) have in common."""

from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime
from itertools import groupby
from typing import NamedTuple
from uuid import uuid4

from markets.common.calendar import ONE_DAY, local_instant, period_start
from markets.common.quantities import EMPTY, Integers, to_decimal
from markets.common.xml import Element, element, write_xml

ITALY_EIC = "10YIT-GRTN-----B"
# Coding schemes: an EIC, or the national one under which Congrua's own codes travel.
EIC, NATIONAL = "A01", "NIT"
MARKET_OPERATOR, BRP, INFORMATION_RECEIVER = "A11", "A08", "A33"
OTHER_REASON = "999"
PARTY_LENGTH = 16


class Party(NamedTuple):
    code: str
    role: str = BRP
    scheme: str = NATIONAL

    def named(self, name: str) -> Element:
        return element(name, self.code[:PARTY_LENGTH], codingScheme=self.scheme)


CONGRUA = Party("CONGRUA", MARKET_OPERATOR)


def participant(operator: str, eic: str) -> Party:
    """An operator that has named itself by an EIC is answered by it."""
    return Party(eic, scheme=EIC) if eic else Party(operator)


def document(name: str, namespace: str, *content: object) -> bytes:
    xmlns = f"urn:iec62325.351:tc57wg16:{namespace}"
    return write_xml(element(name, element("mRID", uuid4().hex), *content, xmlns=xmlns))


def parties(receiver: Party) -> Iterator[Element]:
    for side, party in (("sender", CONGRUA), ("receiver", receiver)):
        yield party.named(f"{side}_MarketParticipant.mRID")
        yield element(f"{side}_MarketParticipant.marketRole.type", party.role)


def created(at: datetime) -> Element:
    return element("createdDateTime", f"{at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}")


def interval(name: str, start: datetime, end: datetime) -> Element:
    ends = {"start": start, "end": end}.items()
    return element(name, (element(k, minute_text(at)) for k, at in ends))


def minute_text(at: datetime) -> str:
    return f"{at.astimezone(UTC):%Y-%m-%dT%H:%MZ}"


def days_interval(name: str, first: date, last: date) -> Element:
    return interval(name, local_instant(first), local_instant(last + ONE_DAY))


def area(name: str, eic: str) -> Element:
    return element(name, eic, codingScheme=EIC)


def reason(code: str, text: str | None = None) -> Element:
    return element("Reason", element("code", code), element("text", text[:512]) if text else None)


def periods(
    day: date, minutes: int, values: Integers, name: str, decimals: int
) -> Iterator[Element]:
    """A `Period` of curve type A01 for each run of values that has no gap."""
    numbered = enumerate(values.tolist(), 1)
    for is_gap, group in groupby(numbered, lambda pair: pair[1] == EMPTY):
        if is_gap:
            continue
        run = list(group)
        start, end = (period_start(day, n, minutes) for n in (run[0][0], run[-1][0] + 1))
        points = (
            element("Point", element("position", n), element(name, f"{to_decimal(v, decimals):f}"))
            for n, (_, v) in enumerate(run, 1)
        )
        resolution = element("resolution", f"PT{minutes}M")
        yield element("Period", interval("timeInterval", start, end), resolution, points)


def acknowledgement(
    receiver: Party, at: datetime, reasons: Iterable[Element], about: Iterable[Element] = ()
) -> bytes:
    name, namespace = "Acknowledgement_MarketDocument", "451-1:acknowledgementdocument:8:1"
    return document(name, namespace, created(at), parties(receiver), about, reasons)
