"""The production settings, but that mail goes nowhere."""

from config.settings.production import *  # noqa: F403

EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
