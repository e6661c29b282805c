from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class GmeConfig(AppConfig):
    name = "markets.positions.gme"
    verbose_name = _("GME's results")
