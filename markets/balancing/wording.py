"""Balancing's terms as people read them."""

from django.utils.translation import gettext_lazy as _

from markets.balancing.rules.values import PayRule, Scope, Service
from markets.common.vocabulary import TradeSide

PURPOSES = {TradeSide.SELL.value: _("Sell"), TradeSide.BUY.value: _("Buy")}
FINALITY = {True: _("Final"), False: _("Preliminary")}
SERVICES = {
    Service.ENERGY.value: _("Energy"),
    Service.SECONDARY.value: _("Secondary reserve"),
    Service.TERTIARY_UP.value: _("Tertiary reserve, up"),
    Service.TERTIARY_DOWN.value: _("Tertiary reserve, down"),
}
PAY_RULES = {
    PayRule.AS_BID.value: _("As bid"),
    PayRule.INCREMENTO.value: "Incremento",
    PayRule.SECONDARY.value: _("Secondary energy"),
    PayRule.REVOCA.value: "Revoca",
    PayRule.NETTING.value: "Netting",
    PayRule.START_UP.value: _("Start-up"),
}
_NAMES = {
    (Scope.AS, TradeSide.SELL): "Minimo",
    (Scope.AS, TradeSide.BUY): "Spegnimento",
    (Scope.AC, TradeSide.SELL): "Accensione",
}


def step_name(scope: str, purpose: str) -> str:
    """`GR1`, or `AS Minimo` where the code alone says little."""
    return f"{scope} {_NAMES.get((Scope(scope), TradeSide(purpose)), '')}".strip()
