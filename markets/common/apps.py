from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class SeededAppConfig(AppConfig):
    """An app whose tables start with some rows, as Django's own permissions do."""

    default = False

    def ready(self) -> None:
        post_migrate.connect(self._seed_once_migrated, sender=self)

    def _seed_once_migrated(self, **kwargs: object) -> None:
        from django.db import connection

        tables = set(connection.introspection.table_names())
        if all(model._meta.db_table in tables for model in self.get_models()):
            self.seed()

    def seed(self) -> None:
        raise NotImplementedError


class CommonConfig(SeededAppConfig):
    default = True
    name = "markets.common"
    verbose_name = _("Records")

    def seed(self) -> None:
        self.get_model("MarketClock")._default_manager.get_or_create(pk=1)
