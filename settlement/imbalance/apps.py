from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ImbalanceConfig(AppConfig):
    name = "settlement.imbalance"
    verbose_name = _("Imbalance")
