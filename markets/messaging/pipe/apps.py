from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PipeConfig(AppConfig):
    name = "markets.messaging.pipe"
    verbose_name = _("PIPE files")
