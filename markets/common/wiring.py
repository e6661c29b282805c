"""Hands a lower app what it needs of a higher one, as the settings name it."""

from typing import Any

from django.conf import settings
from django.utils.module_loading import import_string


def wired(name: str) -> Any:
    return import_string(settings.CONGRUA_WIRING[name])
