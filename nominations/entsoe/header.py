"""What a Schedule document says of itself, and of each of its series."""

from datetime import datetime
from re import fullmatch
from typing import NamedTuple

from markets.common import entsoe
from markets.common.calendar import EARLIEST_DAY, LATEST_DAY
from markets.common.faults import gettext_noop
from markets.common.xml import Node, refusal_at

INTERVAL = "schedule_Time_Period.timeInterval"
# The longest `mRID` that ENTSO-E's schemas take.
ID_LENGTH = 60


class SeriesName(NamedTuple):
    """A `TimeSeries` as its sender knows it."""

    mrid: str
    version: int
    business: str
    # The unit's code, and the code or EIC by which the series names it.
    unit: str
    point: str


class Stretch(NamedTuple):
    """The periods of one flow day that a series gives, both ends included."""

    series: SeriesName
    first: int
    last: int


class Header(dict[str, Node]):
    """The root's children, but for its series. Whatever is unusable in an answer reads as empty."""

    @property
    def mrid(self) -> str:
        return self._text("mRID")[:ID_LENGTH]

    @property
    def revision(self) -> int | None:
        return version_of(self._text("revisionNumber"))

    @property
    def sender_eic(self) -> str:
        named = self.get("sender_MarketParticipant.mRID")
        is_eic = named and named.attributes.get("codingScheme") == entsoe.EIC
        return named.text[: entsoe.PARTY_LENGTH] if named and is_eic else ""

    @property
    def created_at(self) -> datetime | None:
        return _parsed(self._text("createdDateTime"))

    def interval(self) -> tuple[datetime, datetime] | None:
        return ends_of(self[INTERVAL]) if INTERVAL in self else None

    def check(self) -> None:
        """A revision that can't be compared with the others could replace a newer one."""
        if "revisionNumber" in self and not self.revision:
            message = gettext_noop("Give a whole number from 1 to 999.")
            raise refusal_at(self["revisionNumber"], "bad_revision", message)

    def _text(self, name: str) -> str:
        return self[name].text if name in self else ""


def version_of(text: str | None) -> int | None:
    return int(text) if text and fullmatch("0{0,2}[1-9][0-9]{0,2}", text) else None


def ends_of(interval: Node) -> tuple[datetime, datetime]:
    return _instant(interval.need("start")), _instant(interval.need("end"))


def _instant(node: Node) -> datetime:
    if instant := _parsed(node.text):
        return instant
    message = gettext_noop("Give an instant in UTC, as 2026-03-09T23:00Z.")
    raise refusal_at(node, "bad_instant", message)


def _parsed(text: str) -> datetime | None:
    try:
        instant = datetime.fromisoformat(text)
    except ValueError:
        return None
    return instant if instant.tzinfo and EARLIEST_DAY < instant.date() < LATEST_DAY else None
