"""The production settings, but that mail goes nowhere and each task is logged."""

from config.settings.production import *  # noqa: F403

EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
LOGGING["loggers"]["celery.app.trace"]["level"] = "INFO"  # noqa: F405
