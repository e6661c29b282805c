from importlib import import_module

from django.apps import AppConfig
from django.core import checks
from django.db.models.signals import post_migrate


class SiteConfig(AppConfig):
    name = "config"

    def ready(self) -> None:
        # Not in `__init__`, where Celery would slow the start of the file commands.
        import_module("config.celery")
        checks.register(import_module("config.checks").check_wiring, "wiring")
        post_migrate.connect(_keep_archived_ids_free, dispatch_uid="archive")


def _keep_archived_ids_free(app_config: AppConfig, **signal: object) -> None:
    if app_config.label == "common":
        import_module("config.archive.months").keep_ids_free()
