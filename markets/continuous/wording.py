"""The market's terms as people read them."""

from datetime import date
from functools import lru_cache

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from markets.common.vocabulary import TradeSide
from markets.continuous.rules.hours import Phase
from markets.continuous.rules.orders import Execution, Product, Reason, State
from markets.continuous.rules.walk import Obstacle
from markets.timetable.wording import quarters_label

SIDES = {TradeSide.BUY.value: _("Buy"), TradeSide.SELL.value: _("Sell")}
LENGTHS = {15: _("Quarter-hours"), 60: _("Hours")}
EXECUTIONS = {
    Execution.NON.value: _("NON: stays in the book"),
    Execution.IOC.value: _("IOC: at once, drop the rest"),
    Execution.FOK.value: _("FOK: whole or not at all"),
}
STATES = {
    State.OPEN.value: pgettext_lazy("order", "Open"),
    State.HIBERNATED.value: pgettext_lazy("order", "Hibernated"),
    State.FILLED.value: pgettext_lazy("order", "Filled"),
    State.DROPPED.value: pgettext_lazy("order", "Dropped"),
    State.REVOKED.value: pgettext_lazy("order", "Revoked"),
    State.EXPIRED.value: pgettext_lazy("order", "Expired"),
}
STATE_TONES = dict.fromkeys(STATES, "quiet") | {
    State.OPEN.value: "info",
    State.HIBERNATED.value: "warn",
    State.FILLED.value: "good",
}
REASONS = {
    Reason.NOT_AT_ONCE.value: _("The rest could not trade at once."),
    Reason.NOT_WHOLE.value: _("It could not trade whole."),
    Reason.OWN_ORDER.value: _("It met an order of its own portfolio."),
    Reason.PAUSE.value: _("Trading has paused for an auction."),
    Reason.MARGIN.value: _("After the pause it no longer fitted the margins."),
    Reason.COVER.value: _("After the pause it no longer fitted the booked cover."),
    Reason.GATE.value: _("Its product has closed."),
    Reason.VALIDITY.value: _("Its validity has ended."),
    Reason.SUSPENSION.value: _("The operator was suspended."),
    Reason.TITLE.value: _("The portfolio has changed its holder or its units."),
}
OBSTACLES = {
    Obstacle.NOT_TRADING.value: _("Not open to you for trading now"),
    Obstacle.MARGIN.value: _("No more fits the portfolio's margins"),
    Obstacle.BOOK.value: _("No more within reach in the book"),
    Obstacle.OWN_ORDER.value: _("An order of your own is next in the book"),
    Obstacle.SIZE.value: _("Too many orders or trades for one basket"),
}
PHASES = {
    Phase.AHEAD: pgettext_lazy("product", "Not open yet"),
    Phase.OPEN: pgettext_lazy("product", "Open"),
    Phase.PAUSED: pgettext_lazy("product", "Paused"),
    Phase.CLOSED: pgettext_lazy("product", "Closed"),
}


@lru_cache(4096)
def product_label(day: date, product: Product) -> str:
    return quarters_label(day, product.quarters.start + 1, product.quarters.stop)
