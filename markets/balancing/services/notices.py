"""Tells BSPs of their results and commands, and Terna and staff of what a session left open."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal

from markets.balancing.models import BalancingCommand, SessionResult, UnitResult
from markets.balancing.rules.values import Award, Market, Session, UnitDay
from markets.common.calendar import clock_label
from markets.common.outbox import STAFF, Facts, post_notices
from markets.registry.models import Operator


def post_session_notices(
    header: SessionResult, session: Session, results: Sequence[UnitResult]
) -> None:
    key, of_session = f"{header.day} {header.name}", {"day": str(header.day), "name": header.name}
    if header.fallback:
        of_session["fallback"] = header.fallback
    news: dict[str, Facts] = defaultdict(lambda: of_session | {"awarded": [], "corrected": []})
    for result in results:
        # On MB the commands are the news.
        if session.market == Market.MSD and _is_awarded(result.unit_day, session):
            news[result.bsp_id]["awarded"].append(result.unit_id)
        if any(notice.fault.code != "predefined_offer" for notice in result.unit_day.notices):
            news[result.bsp_id]["corrected"].append(result.unit_id)
    post_notices("balancing/results", key, news, header.at)

    if header.fallback:
        facts = of_session | header.fallback_facts | {"result": header.pk}
        post_notices("balancing/fallback", key, {STAFF: facts}, header.at)
    if header.unmet or header.set_aside:
        facts = of_session | {"unmet": len(header.unmet), "set_aside": bool(header.set_aside)}
        terna = Operator.objects.filter(is_terna=True).values_list("code", flat=True)
        post_notices("balancing/shortfall", key, dict.fromkeys([STAFF, *terna], facts), header.at)


def post_command_notices(day: date, commands: Iterable[BalancingCommand], at: datetime) -> None:
    """Each batch has a notice of its own, so that none hides behind one already read."""
    news: dict[str, Facts] = defaultdict(lambda: {"day": str(day), "commands": []})
    for each in commands:
        news[each.bsp_id]["commands"].append([each.unit_id, clock_label(each.start)])
    post_notices("balancing/commands", f"{day} {at.isoformat()}", news, at)


def post_pay_notices(
    name: str, day: date, changes: Iterable[tuple[UnitResult, Decimal]], at: datetime
) -> None:
    """Tells each BSP what a correction or a withdrawal changes in its units' pay."""
    news: dict[str, Facts] = defaultdict(lambda: {"day": str(day), "changes": []})
    for result, change_eur in changes:
        news[result.bsp_id]["changes"].append([result.unit_id, str(change_eur)])
    post_notices(f"balancing/{name}", f"{day} {at.isoformat()}", news, at)


def _is_awarded(unit_day: UnitDay, session: Session) -> bool:
    return any(
        hour.msd_award != Award(unit_day.unit.code, number, hour.pmi_kw)
        for number, hour in enumerate(unit_day.hours, 1)
        if number >= session.first_hour
    )
