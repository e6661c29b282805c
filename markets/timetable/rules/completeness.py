"""What the markets need of a rulebook's gates, whatever their hours. `order.py` judges those."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from markets.common.faults import Fault, gettext_noop
from markets.timetable.rules.parameters import FixedGate, GateKind
from markets.timetable.rules.timetables import CURRENT, SURETIES_GATE, same_day

Kind = GateKind

# The parameters of nominations and of MI-XBID give these.
BY_PERIOD = (Kind.NOMINATIONS, Kind.CONTINUOUS, Kind.CONTINUOUS_CLOSE)
SESSION_NAMES = {
    kind: tuple(f"{kind.upper()}{number}" for number in range(1, 10))
    for kind in (Kind.MSD, Kind.MB)
}

# Every day has just these gates of their kinds, and the markets know them by name.
_STANDING_KINDS = (
    Kind.PCE_TRANSACTIONS,
    Kind.CET_OFFERS,
    Kind.DAY_AHEAD,
    Kind.TECHNICAL_DATA,
    Kind.MSD_OFFERS,
    Kind.GUARANTEES,
)
_STANDING = {gate.name: gate.kind for gate in CURRENT if gate.kind in _STANDING_KINDS}
_THAT_OPEN = {gate.kind for gate in CURRENT if gate.opens}
_NAME = re.compile(r"(?!nominations-|continuous-)[A-Za-z][A-Za-z0-9-]{0,31}")
_AUCTION_NAME = re.compile(r"MI(-A)?[1-9]")
_SESSION_NAME = re.compile(r"(MSD|MB)[0-9]")


def faults_in_gates(gates: Sequence[FixedGate], column: str | None = None) -> list[Fault]:
    found = [(message, gate.name) for gate in gates for message in _wrong_with(gate)]
    names = Counter(gate.name for gate in gates)
    twice = gettext_noop("Two gates are called %(name)s.")
    found += [(twice, name) for name, count in names.items() if count > 1]
    missing = gettext_noop("Every day needs the gate %(name)s.")
    found += [(missing, name) for name in (*_STANDING, "MSD1", "MB1") if name not in names]
    found = found or list(_wrong_with_sessions(gates))
    return [Fault("bad_gate", message, {"name": name}, column=column) for message, name in found]


def _wrong_with(gate: FixedGate) -> Iterator[str]:
    is_session = gate.kind in SESSION_NAMES
    if not _NAME.fullmatch(gate.name):
        yield gettext_noop("%(name)s can't name a gate. Use up to 32 letters, digits and hyphens.")
    elif gate.kind == Kind.INTRADAY and not _AUCTION_NAME.fullmatch(gate.name):
        yield gettext_noop("%(name)s is an intraday auction, so name it like MI-A4 or MI4.")
    elif (
        gate.kind in BY_PERIOD
        or _STANDING.get(gate.name) != (gate.kind if gate.kind in _STANDING_KINDS else None)
        or (_SESSION_NAME.fullmatch(gate.name) and not is_session)
    ):
        yield gettext_noop("%(name)s can't be a gate of that kind.")
    if gate.closes.day < -1:
        yield gettext_noop("%(name)s must close on the flow day or on its eve.")
    if gate.kind not in _THAT_OPEN and gate.opens:
        yield gettext_noop("%(name)s takes no offers, so it has no opening.")
    # A session of MB without one runs on the offers that stand.
    if gate.kind in _THAT_OPEN and gate.kind != Kind.MB and not gate.opens:
        yield gettext_noop("%(name)s needs an opening.")
    if gate.from_hour and (gate.name in _STANDING or gate.name in ("MSD1", "MB1")):
        yield gettext_noop("%(name)s covers the whole day, from hour 0.")
    if gate.name == SURETIES_GATE and gate.closes != same_day(0):
        yield gettext_noop("Sureties start and expire at midnight, so that gate doesn't move.")
    elif gate.kind == Kind.GUARANTEES and gate.name != SURETIES_GATE and not _is_by_day(gate):
        yield gettext_noop("The deadline of adjustment requests stays within its own day.")


def _is_by_day(gate: FixedGate) -> bool:
    return gate.closes.day == 0 and gate.closes != same_day(0)


def _wrong_with_sessions(gates: Sequence[FixedGate]) -> Iterator[tuple[str, str]]:
    of_kind = {kind: [gate for gate in gates if gate.kind == kind] for kind in SESSION_NAMES}
    for kind, sessions in of_kind.items():
        names = iter(SESSION_NAMES[kind])
        if odd := next((gate for gate in sessions if gate.name != next(names, None)), None):
            message = gettext_noop(
                "%(name)s is out of turn. Number MSD and MB from 1 to 9, as they close."
            )
            yield message, odd.name
            return
        for earlier, later in pairwise(sessions):
            if later.from_hour <= earlier.from_hour:
                message = gettext_noop("%(name)s must cover from a later hour than the one before.")
                yield message, later.name
    # A sub-phase sets MB's results aside in its hours, so a session must take them up again.
    sessions_from = {gate.from_hour: gate for gate in of_kind[Kind.MB]}
    for sub_phase in of_kind[Kind.MSD]:
        session = sessions_from.get(sub_phase.from_hour)
        if session is None or session.closes <= sub_phase.closes:
            message = gettext_noop(
                "%(name)s needs a session of MB that closes after it, and covers the same hours."
            )
            yield message, sub_phase.name
