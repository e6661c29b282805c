"""The columns of the table to check."""

from datetime import date

from markets.common.tables import Layout, Series, code, flag, instant, integer, keyword, megawatts
from markets.common.vocabulary import (
    NOMINATED_TYPES,
    PORTFOLIO_KIND_SYNONYMS,
    SIDE_SYNONYMS,
    PortfolioKind,
    Side,
)
from markets.timetable.rules.parameters import NominationRules

LONGEST_DAY_MINUTES = 25 * 60
LAST_PRIORITY = 99


def layout_for(rules: NominationRules, day: date | None) -> Layout:
    # A known day gets the better message of `check_periods`, so any minute may pass here.
    last_period = LONGEST_DAY_MINUTES // (1 if day else rules.minutes)
    by_priority = rules.within_tier == "priority"
    return Layout(
        (
            code("unit"),
            code("brp"),
            code("zone", upper=True),
            keyword("type", NOMINATED_TYPES),
            integer("period", 1, last_period),
            megawatts("position_mw"),
            megawatts("nomination_mw", blank=True),
            megawatts("min_mw"),
            megawatts("max_mw"),
            code("bsp", required=False),
            keyword("side", Side, SIDE_SYNONYMS, required=False),
            integer("priority", 1, LAST_PRIORITY, required=by_priority, blank=True),
            code("portfolio", required=rules.group_by == "portfolio"),
            instant("registered_at", required=rules.within_tier == "latest-first", blank=True),
            keyword("portfolio_kind", PortfolioKind, PORTFOLIO_KIND_SYNONYMS, required=False),
            flag("is_balance_unit", required=False),
        ),
        key=("unit", "period"),
        ordered=(("min_mw", "max_mw"),),
        series=Series(rules.minutes),
    )
