"""What the sessions decided, and what it pays."""

from typing import Any

from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.balancing.models import Source
from markets.balancing.views.columns import Cents, Energy, Period, Step, side
from markets.balancing.wording import FINALITY, PAY_RULES, SERVICES
from markets.common.calendar import QUARTER_MINUTES
from markets.common.faults import Fault
from markets.common.portal.columns import Choice, Fragment, Instant, Megawatts, Number, Prose, Text
from markets.common.portal.series import SeriesTable
from markets.common.portal.tables import PortalTable


class UnitLink(Text):
    def render(self, value: str, table: Any) -> str:
        url = reverse("balancing:results", args=[table.request.resolver_match.kwargs["day"]])
        return format_html('<a href="{}?{}">{}</a>', url, urlencode({"unit": value}), value)


class Cause(Prose):
    def render(self, value: Fault) -> str:
        return value.cause(gettext)

    def exported(self, value: Fault) -> str:
        return value.cause()


class Issuer(Text):
    def render(self, value: str, record: Any) -> str:
        if record.is_correction:
            return format_html('Terna <span class="badge warn">{}</span>', gettext("Correction"))
        return value or "Terna"


def finality() -> Choice:
    return Choice(_("State"), FINALITY, {True: "good", False: "info"})


class StepTable(PortalTable):
    title = _("Steps")
    file_name = "balancing-steps"
    when_empty = _("Nothing was accepted or reserved.")
    rows_per_page = 25

    market = Choice(_("Market"))
    hour = Period()
    scope = Step()
    purpose = side()
    offered_mw = Megawatts(_("Offered"), accessor="offered_kw")
    offered_price = Cents(_("Offered price"), "€/MWh", accessor="offered_price_cents")
    valid_mw = Megawatts(_("Valid"), accessor="valid_kw")
    price = Cents(_("Valid price"), "€/MWh", accessor="price_cents")
    accepted_mw = Megawatts(_("Accepted"), accessor="accepted_kw")
    reserved_mw = Megawatts(_("Reserved"), accessor="reserved_kw")
    is_final = finality()


class HourTable(PortalTable):
    title = _("Programmes and reserve")
    file_name = "balancing-hours"

    hour = Period()
    pmin_mw = Megawatts("PMIN", accessor="pmin_kw")
    pmax_mw = Megawatts("PMAX", accessor="pmax_kw")
    pmi_mw = Megawatts("PMI", accessor="pmi_kw")
    pmsd_mw = Megawatts("PMSD", accessor="pmsd_kw")
    half_band_mw = Megawatts(_("Half-band"), accessor="half_band_kw")
    tertiary_up_mw = Megawatts(_("Tertiary reserve, up"), accessor="tertiary_up_kw")
    tertiary_down_mw = Megawatts(_("Tertiary reserve, down"), accessor="tertiary_down_kw")
    is_final = finality()


class CommandTable(PortalTable):
    title = _("Commands")
    file_name = "balancing-commands"
    when_empty = _("No command.")

    unit = Text(_("Unit"), accessor="unit_id")
    start = Instant("TINI")
    end = Instant("TFIN", accessor="command__end")
    start_delta_mw = Megawatts("ΔP(TINI)", accessor="command__start_delta_kw")
    end_delta_mw = Megawatts("ΔP(TFIN)", accessor="command__end_delta_kw")
    continuation = Choice(_("Continuation"), accessor="command__continuation")
    session = Issuer(_("Issued by"), empty_values=(), exclude_from_export=True)
    message = Fragment(_("Message"), "balancing/message_link.html")


class SentCommandTable(CommandTable):
    """For Terna and staff."""

    withdrawal = Fragment(_("Withdraw"), "balancing/withdraw_command.html")


class CorrectionTable(PortalTable):
    title = _("Corrections and refusals")
    file_name = "balancing-corrections"
    rows_per_page = 10

    session = Choice(_("Session"))
    hour = Period(accessor="notice__hour")
    scope = Step("notice")
    purpose = side("notice__purpose")
    cause = Cause(_("Cause"), accessor="notice__fault", orderable=False)


class StatementTable(PortalTable):
    title = _("Pay by unit")
    file_name = "balancing-pay"
    when_empty = _("No result for this day yet.")

    unit = UnitLink(_("Unit"), accessor="unit_id")
    zone = Choice(_("Zone"), accessor="statement__zone")
    msd_eur = Cents("MSD", accessor="msd_cents")
    mb_eur = Cents("MB", accessor="mb_cents")
    total_eur = Cents(_("Total"), accessor="total_cents")


class LineTable(PortalTable):
    title = _("Lines")
    file_name = "balancing-statement"
    when_empty = _("Nothing to pay or to receive.")

    unit = Choice(_("Unit"))
    market = Choice(_("Market"), accessor="line__market")
    hour = Period(accessor="line__hour")
    quarter = Period(_("Quarter-hour"), QUARTER_MINUTES, accessor="line__quarter")
    scope = Step("line")
    purpose = side("line__purpose")
    rule = Choice(_("Rule"), PAY_RULES, accessor="line__rule")
    energy_mwh = Energy(_("Energy"), accessor="line__energy_wh", empty_values=(0,))
    starts = Number(_("Starts"), accessor="line__starts", empty_values=(0,))
    price = Cents(_("Price"), _("€/MWh or €/start"), accessor="line__price_cents")
    amount_eur = Cents(_("Amount"), accessor="line__amount_cents")


class ProgrammeTable(SeriesTable):
    title = _("Binding programmes, MW")
    file_name = "binding-programmes"
    when_empty = _("No result for this day yet.")

    unit = UnitLink(_("Unit"))
    series = Choice(_("Programme"), {"binding": "PV", "commanded": _("With commands")})


class SessionTable(PortalTable):
    title = _("Sub-phases and sessions")
    file_name = "balancing-sessions"
    when_empty = _("No result for this day yet.")

    session = Text(_("Session"), accessor="name")
    at = Instant(_("Gate"))
    source = Choice(_("Source"), Source.choices)
    cost_eur = Cents(_("Cost as bid"), accessor="cost_cents")
    bound_eur = Cents(_("Lower bound"), accessor="bound_cents")


class UnmetTable(PortalTable):
    title = _("Unmet needs")
    file_name = "unmet-needs"
    when_empty = _("No need is unmet.")

    session = Choice(_("Session"))
    zone = Choice(_("Zone"), accessor="unmet__zone")
    hour = Period(accessor="unmet__hour")
    service = Choice(_("Service"), SERVICES, accessor="unmet__service")
    unmet_mw = Megawatts(_("Unmet"), accessor="unmet__power_kw")
