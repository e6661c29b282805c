"""What the embedded and the production settings share."""

from pathlib import Path

from config.settings.api import *  # noqa: F403

CONFIG_DIR = Path(__file__).resolve().parent.parent
# The wheel carries the templates inside this package; a checkout has them beside it.
PACKAGED_TEMPLATES = CONFIG_DIR / "templates"
TEMPLATE_DIR = (
    PACKAGED_TEMPLATES if PACKAGED_TEMPLATES.is_dir() else CONFIG_DIR.parent / "templates"
)

INSTALLED_APPS = [
    "config",
    "nominations",
    "guarantees.accounts",
    "guarantees.cover",
    "markets.balancing",
    "markets.continuous",
    "markets.auctions",
    "markets.positions",
    "markets.messaging",
    "markets.registry",
    "markets.timetable",
    "markets.common",
    "markets.common.api",
    "markets.common.approvals",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_filters",
    "django_htmx",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "import_export",
    "rest_framework",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "markets.common.portal.middleware.UploadLimitMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "markets.common.portal.middleware.UserLanguageMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
]

ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATE_DIR],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "config.frame.context",
            ],
        },
    },
]

AUTH_USER_MODEL = "registry.User"
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "desk"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 12},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("it", "Italiano")]
LOCALE_PATHS = [CONFIG_DIR / "locale"]
FORMAT_MODULE_PATH = "config.formats"
TIME_ZONE = "Europe/Rome"
USE_TZ = True

# Assets are served straight from the installed packages, so there is nothing to collect.
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

CELERY_TASK_ACKS_LATE = True
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_DEFAULT_QUEUE = "default"
CELERY_TASK_ROUTES = {"timetable.tick": {"queue": "gates"}}
# Intervals, not crontabs, which skip or repeat an hour when the clocks change.
CELERY_BEAT_SCHEDULE = {
    "tick": {"task": "timetable.tick", "schedule": 1.0, "options": {"expires": 5}},
    "mail": {"task": "messaging.send_due_mail", "schedule": 10.0, "options": {"expires": 30}},
}

DEFAULT_FROM_EMAIL = "congrua@localhost"

# Only in a sandbox can staff move the market clock.
CONGRUA_SANDBOX = False
# The address that links in e-mails start with.
CONGRUA_SITE_URL = "http://127.0.0.1:8000"
# What lower apps are handed of the higher ones.
CONGRUA_WIRING = {
    "cover": "markets.positions.cover.Unlimited",
    "on_change_of_limits": "config.reactions.ON_CHANGE_OF_LIMITS",
    "on_results": "config.reactions.ON_RESULTS",
    "document_types": "config.documents.DOCUMENT_TYPES",
    "remedies": "config.remedies.REMEDIES",
    "jobs": "config.market_day.JOBS",
    "last_traded_days": "markets.positions.queries.last_traded_days",
    "on_change_of_title": "config.reactions.ON_CHANGE_OF_TITLE",
    "on_suspension": "config.reactions.ON_SUSPENSION",
    "result_files": "config.downloads.RESULT_FILES",
}
