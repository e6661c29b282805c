"""The congruity check read plainly, one value at a time. It shares no code with the kernel."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from markets.timetable.rules.parameters import NominationRules

# BRP, zone, the unit that takes the balance, and period.
GroupKey = tuple[str, str, str, int]


@dataclass(slots=True)
class Row:
    """One unit in one period, in kW."""

    unit: str
    brp: str
    zone: str
    type: str
    side: str
    portfolio: str
    separate_bsp: bool
    priority: int
    period: int
    position: int
    nomination: int | None
    min: int
    max: int
    registered_at: int | None


@dataclass(slots=True)
class Checked:
    row: Row
    origin: str
    start: int
    within_margins: int
    within_position: int
    final: int


def check_rows(
    rows: Iterable[Row], rules: NominationRules
) -> tuple[list[Checked], dict[GroupKey, int]]:
    """Each row's steps, in the order given, and each group's balance."""
    results = []
    groups: dict[GroupKey, list[Checked]] = defaultdict(list)
    for row in rows:
        if row.type in rules.ungrouped_types or row.side not in rules.grouped_sides:
            value = -row.position
            results.append(Checked(row, "position", value, value, value, value))
            continue
        origin, start = start_of(row, rules)
        value = min(start, max(row.max, 0)) if start > 0 else max(start, min(row.min, 0))
        checked = Checked(row, origin, start, value, value, value)
        results.append(checked)
        name = row.portfolio if rules.group_by == "portfolio" else f"BALANCE-{row.side.upper()}"
        groups[row.brp, row.zone, name, row.period].append(checked)
    return results, {key: settle(members, rules) for key, members in groups.items()}


def start_of(row: Row, rules: NominationRules) -> tuple[str, int]:
    if row.nomination is not None:
        return "explicit", row.nomination
    if not rules.implicit_nominations or (row.separate_bsp and row.type in ("UAS", "UVN")):
        return "none", 0
    return "implicit", -row.position


def settle(members: list[Checked], rules: NominationRules) -> int:
    """Cuts and stretches one group in one period, and returns its balance."""
    sale = -sum(member.row.position for member in members)
    total = sum(member.within_margins for member in members)
    if total > max(sale, 0):
        cut([m for m in members if m.within_margins > 0], total - max(sale, 0), rules)
    elif total < min(sale, 0):
        cut([m for m in members if m.within_margins < 0], min(sale, 0) - total, rules)
    for member in members:
        member.final = min(max(member.within_position, member.row.min), member.row.max)
    return sale - sum(member.final for member in members)


def cut(members: list[Checked], excess: int, rules: NominationRules) -> None:
    for turn in turns(members, rules):
        excess -= cut_pro_rata(turn, excess)
        if excess == 0:
            return


def turns(members: list[Checked], rules: NominationRules) -> list[list[Checked]]:
    """The members in the order of cuts; those of one turn are cut together."""
    tiers = []
    for types in rules.order_of_cuts:
        tiers.append([m for m in members if m.row.type in types])
        members = [m for m in members if m.row.type not in types]
    result: list[list[Checked]] = []
    for tier in filter(None, [*tiers, members]):
        if rules.within_tier == "latest-first":
            tier.sort(key=recency, reverse=True)
            result += [[member] for member in tier]
        elif rules.within_tier == "priority" and tier[0].within_margins > 0:
            for priority in sorted({m.row.priority for m in tier}, reverse=True):
                result.append([m for m in tier if m.row.priority == priority])
        else:
            result.append(tier)
    return result


def recency(member: Checked) -> tuple[bool, int, str]:
    """What nobody registered is older than any registration."""
    row = member.row
    return row.registered_at is not None, row.registered_at or 0, row.unit


def cut_pro_rata(members: list[Checked], excess: int) -> int:
    """Takes as much of the excess as these members have, and returns how much that is."""
    total = sum(abs(member.within_margins) for member in members)
    taken = min(excess, total)
    shares = [divmod(taken * abs(member.within_margins), total) for member in members]
    spare = taken - sum(share for share, _ in shares)
    ranking = sorted(range(len(members)), key=lambda i: (-shares[i][1], members[i].row.unit))
    for place, i in enumerate(ranking):
        share = shares[i][0] + (1 if place < spare else 0)
        members[i].within_position -= share if members[i].within_margins > 0 else -share
    return taken
