"""Tells operators what the checks changed, in two notices a flow day instead of one a gate."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from markets.common.models import Notice
from markets.common.outbox import Facts, post_notices
from markets.registry.rules.titles import UnitOnDay
from nominations.models import CongruityCheck
from nominations.rules.congruity import Outcome

PRELIMINARY = "nominations/preliminary"
FINAL = "nominations/final"
FINAL_MAIL_AT_MOST_EVERY = timedelta(hours=6)
UNITS_NAMED = 10


def news_by_operator(
    check: CongruityCheck, units: Sequence[UnitOnDay], outcome: Outcome
) -> dict[str, Facts]:
    """A BSP or a delegate hears of its own units alone; a balance is the BRP's."""
    changed = outcome.final_kw != outcome.start_kw
    unbalanced = outcome.balance_kw != 0
    rows_of, groups_of = defaultdict(list), defaultdict(list)
    for row in np.flatnonzero(changed.any(axis=1)).tolist():
        for operator in {units[row].brp, units[row].holder, units[row].nominator}:
            rows_of[operator].append(row)
    for group in np.flatnonzero(unbalanced.any(axis=1)).tolist():
        groups_of[outcome.groups[group].brp].append(group)

    news = {}
    for operator in rows_of.keys() | groups_of.keys():
        own_changes, own_balances = changed[rows_of[operator]], unbalanced[groups_of[operator]]
        touched = own_changes.any(axis=0) | own_balances.any(axis=0)
        news[operator] = _facts(
            check,
            changed=int(own_changes.sum()),
            balances=int(own_balances.sum()),
            periods=[check.periods[column] for column in np.flatnonzero(touched)],
            units=[units[row].code for row in rows_of[operator][:UNITS_NAMED]],
        )
    return news


def post_check_notices(check: CongruityCheck, news: dict[str, Facts]) -> None:
    key = check.day.isoformat()
    if check.is_final:
        every = FINAL_MAIL_AT_MOST_EVERY
        post_notices(FINAL, key, news, check.at, merge=_added, mail_at_most_every=every)
        return
    warned = Notice.objects.filter(kind=PRELIMINARY, key=key).values_list("operator", flat=True)
    all_clear = _facts(check, changed=0, balances=0, periods=[], units=[])
    post_notices(PRELIMINARY, key, dict.fromkeys(warned, all_clear) | news, check.at)


def _facts(check: CongruityCheck, **figures: int | list[int] | list[str]) -> Facts:
    return {"day": check.day.isoformat(), **figures}


def _added(earlier: Facts, later: Facts) -> Facts:
    return {
        "day": later["day"],
        "changed": earlier["changed"] + later["changed"],
        "balances": earlier["balances"] + later["balances"],
        "periods": sorted({*earlier["periods"], *later["periods"]}),
        "units": sorted({*earlier["units"], *later["units"]})[:UNITS_NAMED],
    }
