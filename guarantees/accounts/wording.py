"""The PCE's terms as people call them."""

from django.utils.translation import gettext_lazy as _

from guarantees.accounts.rules.accounts import Account
from guarantees.accounts.rules.profiles import Profile
from markets.common.vocabulary import TradeSide

ACCOUNTS = {
    Account.INJECTION.value: _("Injection"),
    Account.WITHDRAWAL.value: _("Withdrawal"),
    Account.STORAGE.value: _("Storage"),
    Account.BLANK.value: _("Blank"),
}
DIRECTIONS = {TradeSide.SELL.value: _("Sale"), TradeSide.BUY.value: _("Purchase")}
PROFILES = {
    Profile.BSLD.value: _("BSLD: base load"),
    Profile.PKLD.value: _("PKLD: peak load"),
    Profile.OFPK.value: _("OFPK: off-peak"),
    Profile.WEND.value: _("WEND: weekend"),
    Profile.CURVE.value: _("Free curve"),
}
