from importlib import import_module

from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "config"

    def ready(self) -> None:
        # Not in `__init__`, where Celery would slow the start of the file commands.
        import_module("config.celery")
