"""The table of transactions, and the columns that the PCE's pages share."""

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from guarantees.accounts.models import Transaction
from guarantees.accounts.rules.profiles import Profile
from guarantees.accounts.wording import DIRECTIONS, PROFILES
from markets.common.portal import columns
from markets.common.portal.tables import PortalTable

State = Transaction.State
TONES = dict.fromkeys(State, "quiet") | {
    State.PENDING: "warn",
    State.CONFIRMED: "good",
    State.REFUSED: "bad",
}
SHORT_PROFILES = {name: name for name in PROFILES} | {Profile.CURVE.value: PROFILES[Profile.CURVE]}


class MegawattHours(columns.Megawatts):
    """Of integer kWh."""

    unit = "MWh"


def _page(record: Transaction) -> str:
    return reverse("accounts:transaction", args=[record.pk])


class TransactionTable(PortalTable):
    title = _("Transactions")
    file_name = "transactions"
    when_empty = _("You are party to no transaction.")

    matching_code = columns.Text(_("Matching code"), linkify=_page)
    counterparty = columns.Choice(_("Counterparty"), accessor="other_party")
    side = columns.Choice(_("Your side"), DIRECTIONS, accessor="own_side")
    profile = columns.Choice(_("Profile"), SHORT_PROFILES)
    first_day = columns.Day(_("From"))
    last_day = columns.Day(_("To"))
    peak_mw = columns.Megawatts(_("Highest"), accessor="peak_kw")
    energy_mwh = MegawattHours(_("Energy"), accessor="energy_kwh")
    state = columns.Choice(_("State"), State.choices, TONES)
