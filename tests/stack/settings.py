"""The production settings, but that mail goes nowhere and each task is logged."""

from config.settings.production import *  # noqa: F403

EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
LOGGING["loggers"]["celery.app.trace"]["level"] = "INFO"  # noqa: F405

# As in the tests' own process: only the tests of cover give their operators guarantees.
CONGRUA_WIRING = CONGRUA_WIRING | {"cover": "markets.positions.cover.Unlimited"}  # noqa: F405
