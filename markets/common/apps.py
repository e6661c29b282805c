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
        with connection.cursor() as cursor:
            for model in self.get_models():
                if (table := model._meta.db_table) not in tables:
                    return
                found = connection.introspection.get_table_description(cursor, table)
                wanted = {field.column for field in model._meta.local_concrete_fields}
                if not wanted <= {column.name for column in found}:
                    return
        self.seed()

    def seed(self) -> None:
        raise NotImplementedError


class CommonConfig(SeededAppConfig):
    default = True
    name = "markets.common"
    verbose_name = _("Records")

    def seed(self) -> None:
        self.get_model("MarketClock")._default_manager.get_or_create(pk=1)
