from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ContinuousConfig(AppConfig):
    name = "markets.continuous"
    verbose_name = _("MI-XBID")
