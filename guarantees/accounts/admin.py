from typing import Any

from django.contrib import admin
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from guarantees.accounts import models
from guarantees.accounts.rules.accounts import SHARE_DECIMALS
from guarantees.accounts.rules.profiles import HOUR_MINUTES
from guarantees.accounts.services.estimates import MAX_ESTIMATE_EUR, set_estimate
from markets.common import clock
from markets.common.admin.actions import Action
from markets.common.admin.base import LedgerAdmin, VersionedAdmin
from markets.common.admin.display import column, facts, megawatt_column, number, series_table
from markets.common.calendar import QUARTER_MINUTES
from markets.common.portal.formats import day_label, euros, figure, megawatts, price
from markets.common.portal.forms import DayField
from markets.common.portal.numbers import NumberField
from markets.common.quantities import PRICE_DECIMALS, Integers, to_decimal


def _series(columns: dict[str, Integers | None]) -> dict[str, Any]:
    return {name: map(megawatts, kw.tolist()) for name, kw in columns.items() if kw is not None}


def _percent(share: int) -> str:
    return f"{figure(to_decimal(share, SHARE_DECIMALS - 2))}%"


def _shares(shares: dict[str, int]) -> str:
    return facts({account: _percent(share) for account, share in shares.items()})


class SetEstimate(Action):
    slug = "set"
    title = _("Set the estimate")
    explanation = _(
        "Every capacity that rests on these days is recalculated at once, "
        "and an operator left short gets an adjustment request."
    )

    first_day = DayField(label=_("First flow day"))
    last_day = DayField(label=_("Last flow day"))
    estimate = NumberField(
        label=_("Estimated CCT, €/MWh"),
        required=False,
        min_value=0,
        max_value=MAX_ESTIMATE_EUR,
        decimal_places=PRICE_DECIMALS,
        help_text=_("Leave it empty to go back to the default."),
    )

    def first_values(self) -> dict[str, Any]:
        day = clock.tomorrow()
        standing = models.CctEstimate.objects.current().filter(day=day).first()
        eur = to_decimal(standing.estimate_micro_eur, PRICE_DECIMALS) if standing else None
        return {"first_day": day, "last_day": day, "estimate": eur}

    def perform(self) -> str:
        given = self.cleaned_data
        eur = given["estimate"]
        micro_eur = None if eur is None else int(eur.scaleb(PRICE_DECIMALS))
        days = set_estimate(self.actor, given["first_day"], given["last_day"], micro_eur)
        span = {"first": day_label(days[0]), "last": day_label(days[-1])}
        if micro_eur is None:
            return gettext("The default estimate holds from %(first)s to %(last)s.") % span
        message = gettext("The estimate is %(price)s €/MWh from %(first)s to %(last)s.")
        return message % {"price": price(micro_eur), **span}


@admin.register(models.CctEstimate)
class CctEstimateAdmin(VersionedAdmin):
    list_display = (
        "holds_for",
        column("estimate_micro_eur", _("Estimated CCT, €/MWh"), lambda eur: number(price(eur))),
        "received_at",
    )
    ordering = ("-day", "-id")
    staff_actions = (SetEstimate,)

    @admin.display(description=_("flow day"), ordering="day")
    def holds_for(self, estimate: models.CctEstimate) -> str:
        return day_label(estimate.day) or gettext("Default")


@admin.register(models.Transaction)
class TransactionAdmin(LedgerAdmin):
    list_display = (
        *("matching_code", "requester", "counterparty", "side", "profile", "first_day", "last_day"),
        megawatt_column("peak_kw", _("highest, MW")),
        "state",
    )
    list_filter = ("state", "profile")
    search_fields = ("matching_code", "requester__code", "counterparty__code")
    detail_fields = (
        megawatt_column("energy_kwh", _("energy, MWh")),
        column("requester_shares", _("requester's accounts"), _shares),
        column("counterparty_shares", _("counterparty's accounts"), _shares),
        *("requested_at", "closed_at"),
    )


@admin.register(models.AccountDay)
class AccountDayAdmin(LedgerAdmin):
    list_display = ("day", "operator", "account")
    list_filter = ("account",)
    date_hierarchy = "day"
    ordering = ("-day", "operator", "account")
    search_fields = ("operator__code",)
    detail_fields = ("periods",)

    @admin.display(description=_("periods"))
    def periods(self, row: models.AccountDay) -> str:
        names = (gettext("Net position"), gettext("Pending sales"), gettext("Pending purchases"))
        columns = _series(dict(zip(names, row.totals_kw, strict=True)))
        return series_table(row.day, HOUR_MINUTES, columns)


@admin.register(models.AccountOffer)
class AccountOfferAdmin(VersionedAdmin):
    list_display = (
        *("portfolio", "day", "holder", "side", "minutes", "first_period", "block"),
        column("price_micro_eur", _("Price, €/MWh"), lambda eur: number(price(eur))),
        "cut",
    )
    list_filter = ("side", "cut")
    date_hierarchy = "day"
    ordering = ("-id",)
    search_fields = ("portfolio", "holder__code")
    detail_fields = ("account", "submission", "periods")

    @admin.display(description=_("periods"))
    def periods(self, offer: models.AccountOffer) -> str:
        columns = {
            gettext("Offered"): offer.quantity_kw,
            gettext("After the cuts"): offer.admitted_kw,
            gettext("Accepted"): offer.accepted_kw,
        }
        return series_table(offer.day, offer.minutes, _series(columns), offer.first_period)


@admin.register(models.AccountResult)
class AccountResultAdmin(LedgerAdmin):
    list_display = ("day", "operator", "account", "cct", "imbalance")
    list_filter = ("account",)
    date_hierarchy = "day"
    ordering = ("-day", "operator", "account")
    search_fields = ("operator__code",)
    detail_fields = ("periods",)

    @admin.display(description="CCT, €")
    def cct(self, row: models.AccountResult) -> str:
        return number(euros(row.cct_eur))

    @admin.display(description=_("programme imbalance, €"))
    def imbalance(self, row: models.AccountResult) -> str:
        return number(euros(row.imbalance_eur))

    @admin.display(description=_("periods"))
    def periods(self, row: models.AccountResult) -> str:
        columns = {
            gettext("Accepted by MGP"): row.accepted_kw,
            gettext("Programme imbalance"): row.imbalance_kw,
        }
        return series_table(row.day, QUARTER_MINUTES, _series(columns))


@admin.register(models.AccountDelegation)
class AccountDelegationAdmin(LedgerAdmin):
    list_display = (
        *("brp", "delegate", "account", "portfolio"),
        column("share", _("Share"), lambda share: number(_percent(share))),
        *("first_day", "last_day", "ended_from"),
    )
    search_fields = ("portfolio", "brp__code", "delegate__code")
    detail_fields = ("granted_at", "ended_at")
