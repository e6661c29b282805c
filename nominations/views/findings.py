"""Findings as a desk works through them: first on the home page, and all on a page per day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from markets.common import clock
from markets.common.actors import Actor
from markets.common.calendar import ONE_DAY, ROME, flow_day
from markets.common.portal import columns
from markets.common.portal.contributions import Panel
from markets.common.portal.downloads import FORMATS, table_download
from markets.common.portal.joining import Sheet
from markets.common.portal.navigation import address
from markets.common.portal.spans import DaysView
from markets.common.portal.tables import PortalTable
from markets.timetable.queries import gates_on, market_day
from markets.timetable.rules.gates import GateKind
from nominations.queries.explanations import margins_alone_note
from nominations.queries.findings import KINDS, Finding, UnitCause, closed_findings, findings_in
from nominations.queries.forecast import forecast, forecast_version
from nominations.queries.notes import Annotated, annotated
from nominations.queries.outcome import DayOutcome
from nominations.views.strips import TONES, strips_of

FIRST_ON_THE_DESK = 12
FINDINGS_PER_PAGE = 25
CAUSES_SHOWN = 4
SPANS_SHOWN = 3
FILE_HEADER = (
    *("day", "is_open", "gate_at", "brp", "zone", "kind", "unit", "periods"),
    *("energy_mwh", "value_eur", "mended_by", "cause", "cause_mwh", "reason"),
)


@dataclass(frozen=True)
class Entry:
    """A finding in a list."""

    annotated: Annotated
    actor: Actor

    @property
    def finding(self) -> Finding:
        return self.annotated.finding

    @property
    def tone(self) -> str:
        return "quiet" if self.annotated.is_known else TONES[self.finding.kind]

    @cached_property
    def hours(self) -> list[str]:
        spans = self.finding.spans
        shown = [self.finding.outcome.hours_of(*span) for span in spans[:SPANS_SHOWN]]
        return shown + ["…"] * (len(spans) > SPANS_SHOWN)

    @property
    def causes(self) -> Iterator[tuple[UnitCause, str]]:
        """The largest, each with the address of its first cell."""
        finding = self.finding
        page = address(f"nominations:{'grid' if finding.is_open else 'results'}", finding.day)
        for cause in finding.causes[:CAUSES_SHOWN]:
            code, period = cause.unit.code, int((cause.size_kw > 0).argmax()) + 1
            cell = {"q": code, "row": code} if finding.is_open else {"unit": code}
            of_staff = {"brp": finding.brp} if self.actor.is_staff else {}
            yield cause, f"{page}?{urlencode({**of_staff, **cell, 'period': period})}"

    @property
    def more_causes(self) -> int:
        return max(len(self.finding.problem.causes) - CAUSES_SHOWN, 0)

    @property
    def can_mend(self) -> bool:
        return _can_mend(self.actor, self.finding)

    @property
    def cure_url(self) -> str:
        return f"{_cure_url(self.finding.day)}&{urlencode({'zone': self.finding.zone})}"

    @property
    def other_menders(self) -> list[str]:
        return [code for code in self.finding.mended_by if code != self.actor.operator]


class FindingTable(PortalTable):
    """For a span of days. Its file is that of the day's page, with a line per cause."""

    title = _("Findings")
    file_name = "nomination-findings"

    brp = columns.Choice("BRP")
    zone = columns.Choice(_("Zone"))
    unit = columns.Text(_("Unit"))
    kind = columns.Choice(_("Kind"), KINDS)
    gate_at = columns.Instant(_("Gate"))
    largest_mw = columns.Megawatts(_("Largest"), accessor="largest_kw")
    energy_mwh = columns.Number(_("Energy"), "MWh")
    value_eur = columns.Euros(_("Worth, at MGP's prices"))

    def sheet(self) -> Sheet:
        return FILE_HEADER, _lines(list(self.data))


class Findings(DaysView):
    title = FindingTable.title
    template_name = "nominations/findings.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.is_of_span or (file_format := request.GET.get("download")) not in FORMATS:
            return super().get(request, *args, **kwargs)
        self.count_as_heavy()
        lines = _lines(self._found()[1])
        return table_download(f"nomination-findings-{self.day}", file_format, FILE_HEADER, lines)

    def page(self) -> dict[str, Any]:
        outcome, findings = self._found()
        page = Paginator(findings, FINDINGS_PER_PAGE).get_page(self.request.GET.get("page"))
        return {
            "summary": _summary(self.actor, outcome, findings, list(page)),
            "page": page,
            "formats": FORMATS,
            "is_narrowed": "zone" in self.request.GET or "brp" in self.request.GET,
        }

    def tables(self) -> list[FindingTable]:
        return [FindingTable(self._found()[1], self.request)]

    def _found(self) -> tuple[DayOutcome, list[Finding]]:
        """The open ones, and after them what the checks did to the periods that have closed."""
        now, brp = clock.now(), self.request.GET.get("brp", "")
        outcome = forecast(self.actor, market_day(self.day), now, brp)
        findings = findings_in(outcome, now)
        if not all(outcome.basis):
            findings += closed_findings(self.actor, self.day, now, brp)
        zone = self.request.GET.get("zone") or None
        return outcome, [each for each in findings if zone in (None, each.zone)]


def findings_panel(actor: Actor, now: datetime) -> Panel | None:
    """Those of each day that is open, by their gate, for an operator with units."""
    if not actor.operator:
        return None
    days = []
    for day in _open_days(now):
        if (outcome := forecast(actor, market_day(day), now)).units:
            findings = findings_in(outcome, now)
            days.append(_summary(actor, outcome, findings, findings[:FIRST_ON_THE_DESK]))
    return Panel("nominations/findings_panel.html", {"days": days}) if days else None


def findings_version(actor: Actor, now: datetime) -> object:
    days = _open_days(now) if actor.operator else ()
    return [forecast_version(actor.operator, market_day(day), now) for day in days]


def _summary(
    actor: Actor, outcome: DayOutcome, findings: Sequence[Finding], listed: Sequence[Finding]
) -> dict[str, Any]:
    day = outcome.timetable.day
    can_mend = any(_can_mend(actor, each) for each in findings)
    return {
        "day": day,
        "count": len(findings),
        "unlisted": len(findings) - len(listed),
        "entries": [Entry(each, actor) for each in annotated(actor, listed)],
        "strips": strips_of(outcome, findings),
        "cure_url": _cure_url(day) if can_mend else "",
        "note": margins_alone_note() if outcome.margins_alone.any() else "",
    }


def _can_mend(actor: Actor, finding: Finding) -> bool:
    return finding.is_open and actor.may_trade and actor.operator in finding.mended_by


def _cure_url(day: date) -> str:
    return f"{address('nominations:grid', day)}?cure=1"


def _open_days(now: datetime) -> Iterator[date]:
    today = flow_day(now)
    for day in (today, today + ONE_DAY):
        gates = [gate for gate in gates_on(day) if gate.kind == GateKind.NOMINATIONS]
        if any((gate.opens_at or now) <= now < gate.at for gate in gates):
            yield day


def _lines(findings: Sequence[Finding]) -> Iterator[Sequence[object]]:
    """One for each cause."""
    for each in findings:
        gate_at = each.gate_at.astimezone(ROME).isoformat(timespec="seconds")
        finding = (
            *(each.day, each.is_open, gate_at, each.brp, each.zone, each.kind.value, each.unit),
            *(" ".join(map(str, each.periods)), each.energy_mwh, each.value_eur),
            " ".join(each.mended_by),
        )
        yield from ((*finding, c.unit.code, c.energy_mwh, c.why.value) for c in each.causes)
