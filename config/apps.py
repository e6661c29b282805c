from importlib import import_module

from django.apps import AppConfig
from django.core import checks


class SiteConfig(AppConfig):
    name = "config"

    def ready(self) -> None:
        # Not in `__init__`, where Celery would slow the start of the file commands.
        import_module("config.celery")
        checks.register(import_module("config.checks").check_wiring, "wiring")
