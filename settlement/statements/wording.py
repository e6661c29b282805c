"""The states of a week, and what every statement says of itself."""

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy


class WeekState(TextChoices):
    RUNNING = "running", pgettext_lazy("week", "Not ended")
    TO_PAY = "to-pay", pgettext_lazy("week", "To pay")
    OVERDUE = "overdue", pgettext_lazy("week", "Overdue")
    TO_RECEIVE = "to-receive", pgettext_lazy("week", "To receive")
    SETTLED = "settled", pgettext_lazy("week", "Settled")


WEEK_TONES = {
    WeekState.RUNNING: "quiet",
    WeekState.TO_PAY: "warn",
    WeekState.OVERDUE: "bad",
    WeekState.TO_RECEIVE: "info",
    WeekState.SETTLED: "good",
}

NO_INVOICE = _("This statement is not a tax invoice.")
SIGNS = _("A positive amount is a credit, and a negative one a debit.")
ESTIMATE = _(
    "Imbalance is an estimate: Terna's published price times the energy computed here, without "
    "the macrozonal non-arbitrage fee."
)
