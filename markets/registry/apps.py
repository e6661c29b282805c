from django.utils.translation import gettext_lazy as _

from markets.common.apps import SeededAppConfig
from markets.common.vocabulary import GEOGRAPHIC_ZONES, LINKS, VIRTUAL_ZONES, ZONE_EICS


class RegistryConfig(SeededAppConfig):
    default = True
    name = "markets.registry"
    verbose_name = _("Registry")

    def seed(self) -> None:
        from markets.registry.models import Link, Zone

        if not Zone.objects.exists():
            Zone.objects.bulk_create(
                Zone(code, name, code in GEOGRAPHIC_ZONES, ZONE_EICS.get(code, ""))
                for code, name in (GEOGRAPHIC_ZONES | VIRTUAL_ZONES).items()
            )
            Link.objects.bulk_create(Link(zone_a_id=a, zone_b_id=b) for a, b in LINKS)
