"""Why an offer fared as it did, in the active language."""

from datetime import date

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.auctions.rules.book import RATIO_DECIMALS
from markets.auctions.rules.offer_row import OfferRow
from markets.auctions.rules.offers import SELL
from markets.auctions.rules.outcomes import Remark, Status, Verdict
from markets.common.calendar import QUARTER_MINUTES, clock_label, period_start
from markets.common.portal.formats import euros, figure, megawatts, price
from markets.common.quantities import from_cents, to_decimal

# Within this of the zone's price an offer is at the money, as for the verifier.
AT_THE_MONEY_MICRO_EUR = 1000

STATUS_LABELS = {
    Status.ACCEPTED: _("Accepted"),
    Status.CUT: _("Partly accepted"),
    Status.REJECTED: _("Rejected"),
    Status.PARADOXICALLY_REJECTED: _("Paradoxically rejected"),
    Status.INCONGRUOUS: _("Not congruous"),
}


def explain(row: OfferRow, day: date) -> str:
    """Empty for an offer that is congruous and has no result yet."""
    if row.verdict:
        return _why_incongruous(row, day)
    if (status := row.status) is None:
        return ""
    facts = {"status": STATUS_LABELS[status], "offer": _offer(row), "market": _market(row)}
    sentence = gettext("%(status)s: %(offer)s, and %(market)s.") % facts
    return f"{sentence} {_remark(row, status)}".strip()


def _why_incongruous(row: OfferRow, day: date) -> str:
    if row.verdict == Verdict.OVER_MARGIN:
        message = gettext(
            "Over the margin: it needs %(needed)s MW at %(time)s, where %(left)s MW are left."
        )
        time = clock_label(period_start(day, row.quarter or 1))
        return message % {
            "needed": megawatts(row.needed),
            "left": megawatts(row.left),
            "time": time,
        }
    if row.verdict == Verdict.OVER_COVER:
        message = gettext(
            "Over the cover: it needs %(needed)s € with VAT, and %(left)s € are left."
        )
        needed, left = (euros(from_cents(cents or 0)) for cents in (row.needed, row.left))
        return message % {"needed": needed, "left": left}
    if row.verdict == Verdict.NO_TITLE:
        return gettext("Not congruous: you don't hold the portfolio on that day.")
    return gettext("Not congruous: that day's rulebook doesn't allow such an offer.")


def _offer(row: OfferRow) -> str:
    if row.price_micro_eur is None:
        return gettext("you offered at any price")
    is_sale = row.side == SELL
    message = gettext("you asked %(price)s") if is_sale else gettext("you bid %(price)s")
    return message % {"price": price(row.price_micro_eur)}


def _market(row: OfferRow) -> str:
    if row.is_block:
        message = gettext("%(zone)s cleared at a weighted mean of %(price)s over the block")
    elif row.minutes > QUARTER_MINUTES:
        message = gettext("%(zone)s cleared at %(price)s over the period")
    else:
        message = gettext("%(zone)s cleared at %(price)s")
    return message % {"zone": row.zone, "price": price(row.judged_micro_eur)}


def _remark(row: OfferRow, status: Status) -> str:
    if row.remark == Remark.LEFT_OUT:
        return gettext(
            "The solver failed, so only simple offers of the shortest length were cleared."
        )
    if row.remark == Remark.SEARCH_CUT_SHORT:
        return gettext(
            "The search among blocks could not be finished, and the best verified result leaves "
            "this one out."
        )
    if row.remark == Remark.SHARED:
        sharing = gettext("Offers of one price, length and priority share the room pro rata.")
        return f"{_on_room(row, status)} {sharing}"
    return _on_room(row, status)


def _on_room(row: OfferRow, status: Status) -> str:
    if status == Status.CUT:
        message = gettext("At that price the market had room for %(taken)s of your %(offered)s MW.")
        return message % {
            "taken": megawatts(row.accepted_kw),
            "offered": megawatts(row.quantity_kw),
        }
    if status == Status.PARADOXICALLY_REJECTED:
        message = gettext(
            "The block is in the money, but the best result that fits the prices has no room for "
            "its minimum ratio of %(ratio)s."
        )
        ratio = to_decimal(row.min_ratio_ppm or 0, RATIO_DECIMALS).normalize()
        return message % {"ratio": figure(ratio)}
    if status == Status.REJECTED and _is_at_the_money(row):
        return gettext("At that price the market had no room left for it.")
    return ""


def _is_at_the_money(row: OfferRow) -> bool:
    if row.price_micro_eur is None or row.judged_micro_eur is None:
        return True
    return abs(row.price_micro_eur - row.judged_micro_eur) <= AT_THE_MONEY_MICRO_EUR
