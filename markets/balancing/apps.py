from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class BalancingConfig(AppConfig):
    name = "markets.balancing"
    verbose_name = _("Balancing")
