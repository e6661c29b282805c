"""Notes on findings, and marking a finding as known until it grows."""

from datetime import date, datetime
from decimal import Decimal

from django.db import transaction

from markets.common import clock, journal, revisions
from markets.common.actors import Actor, require_trader
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import lock
from nominations.models import FindingNote, FindingPlace
from nominations.queries.findings import Finding, closed_findings, open_findings
from nominations.queries.notes import notes_of
from nominations.queries.scope import scope_of
from nominations.rules.findings import OF_GROUPS, Kind
from nominations.rules.groups import BALANCE_UNITS

LONGEST_NOTE = 1000


def add_note(
    actor: Actor,
    day: date,
    finding: str,
    text: str = "",
    mark: str = "",
    is_open: bool = True,
    energy_mwh: Decimal | None = None,
) -> FindingNote:
    """`finding` is its key. `is_open` and `energy_mwh` say what the writer saw and marks as known.

    A note is taken even if a colleague has just cured the finding. Sent twice, it is kept once.
    """
    require_trader(actor)
    now, text = clock.now(), text.strip()
    _check_text(text, mark)
    _check_place(actor, day, FindingPlace.of(finding))
    note = FindingNote(
        operator_id=actor.operator,
        day=day,
        finding=finding,
        username=actor.signature,
        door=actor.door,
        written_at=now,
        text=text,
        mark=mark,
    )
    if mark == FindingNote.Mark.KNOWN:
        note.known_kw = _as_seen(actor, day, finding, is_open, energy_mwh, now).problem.signed_kw
    with transaction.atomic():
        lock(f"notes:{actor.operator}")
        last = notes_of(actor).filter(day=day, finding=finding).order_by("pk").last()
        if last and _content(last) == _content(note):
            return last
        note.save()
        revisions.revise(revisions.desk_of(actor.operator))
        journal.record(actor, "note on a finding", note, now, note=note.pk, mark=mark)
    return note


def _check_text(text: str, mark: str) -> None:
    if not text and not mark:
        raise Refused(Fault("required", gettext_noop("The note is empty."), column="text"))
    if len(text) > LONGEST_NOTE:
        message = gettext_noop("A note has at most %(limit)s characters.")
        raise Refused(Fault("too_long", message, {"limit": LONGEST_NOTE}, column="text"))


def _check_place(actor: Actor, day: date, place: FindingPlace) -> None:
    """Another operator's finding gets the same answer as one that can't exist."""
    scope = scope_of(actor, day)
    units = [unit for unit in scope.units if (unit.brp, unit.zone) == (place.brp, place.zone)]
    names = set()
    if place.kind in (Kind.MARGIN, Kind.STRETCH):
        names = {unit.code for unit in units}
    elif place.kind in OF_GROUPS and place.brp in scope.whole_brps:
        names = {name for u in units for name in (u.portfolio, BALANCE_UNITS[u.side])}
        names |= {unit.code for unit in units if unit.is_balance_unit}
    if place.unit not in names:
        message = gettext_noop("You have no such finding on that day.")
        raise Refused(Fault("unknown_finding", message, column="finding"))


def _as_seen(
    actor: Actor, day: date, key: str, is_open: bool, energy_mwh: Decimal | None, now: datetime
) -> Finding:
    findings = (open_findings if is_open else closed_findings)(actor, day, now)
    finding = next((each for each in findings if each.key == key), None)
    if finding is None:
        message = gettext_noop("This finding is no longer there.")
        raise Refused(Fault("finding_gone", message, column="finding"))
    if energy_mwh is not None and finding.energy_mwh > energy_mwh:
        message = gettext_noop("This finding has grown since you read it. Look at it again.")
        raise Refused(Fault("changed_meanwhile", message, column="energy_mwh"))
    return finding


def _content(note: FindingNote) -> tuple[object, ...]:
    return note.username, note.text, note.mark, note.known_kw is not None and note.known_kw.tolist()
