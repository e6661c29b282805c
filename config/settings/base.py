"""What the embedded and the production settings share."""

from config.packaged import CONFIG_DIR, TEMPLATE_DIR
from config.settings.api import *  # noqa: F403
from config.settings.security import *  # noqa: F403

# Nothing here reads it: it stays for programs written against release 0.1.0.
PACKAGED_TEMPLATES = CONFIG_DIR / "templates"

INSTALLED_APPS = [
    "config",
    "config.demo",
    "settlement.statements",
    "settlement.imbalance",
    "nominations",
    "guarantees.accounts",
    "guarantees.cover",
    "markets.balancing",
    "markets.continuous",
    "markets.auctions",
    "markets.positions",
    "markets.positions.gme",
    "markets.ledger",
    "markets.messaging",
    "markets.messaging.pipe",
    "markets.messaging.webhooks",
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
    "axes",
    "csp",
    "django_filters",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "import_export",
    "rest_framework",
]

MIDDLEWARE = [
    "markets.common.intake.middleware.ArrivalMiddleware",
    "config.operations.logs.RequestLogMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "markets.common.portal.middleware.ReadOnceMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    # The API's endpoints get none of those below.
    "markets.common.api.middleware.EndpointMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "markets.common.portal.live.UnchangedMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "markets.common.portal.middleware.UploadLimitMiddleware",
    "markets.common.portal.middleware.SenderMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "config.sending.scripts.ScriptMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django_otp.middleware.OTPMiddleware",
    "config.account.second_factor.SecondFactorMiddleware",
    "markets.common.portal.middleware.UserLanguageMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "axes.middleware.AxesMiddleware",
    "config.sending.once.OnceMiddleware",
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
CELERY_TASK_ROUTES = {
    "timetable.tick": {"queue": "gates"},
    # On the default queue a backlog of deliveries could make it miss its moment.
    "nominations.follow_instructions": {"queue": "gates"},
}
# Intervals, not crontabs, which skip or repeat an hour when the clocks change.
CELERY_BEAT_SCHEDULE = {
    "tick": {"task": "timetable.tick", "schedule": 1.0, "options": {"expires": 5}},
    "instructions": {
        "task": "nominations.follow_instructions",
        "schedule": 2.0,
        "options": {"expires": 2},
    },
    # They share a worker, so neither waits for long for an answer.
    "mail": {
        "task": "messaging.send_due_mail",
        "schedule": 3.0,
        "kwargs": {"patience_seconds": 1},
        "options": {"expires": 6},
    },
    "webhooks": {
        "task": "webhooks.send_due",
        "schedule": 2.0,
        "kwargs": {"patience_seconds": 1},
        "options": {"expires": 4},
    },
    "imbalance": {"task": "imbalance.settle_pending", "schedule": 5.0, "options": {"expires": 5}},
    "chain": {"task": "operations.chain_journal", "schedule": 10.0, "options": {"expires": 30}},
    "statistics": {"task": "operations.refresh_statistics", "schedule": 3600.0},
    "sessions": {"task": "operations.clear_sessions", "schedule": 3600.0},
}

DEFAULT_FROM_EMAIL = "congrua@localhost"

# Only in a sandbox can staff move the market clock.
CONGRUA_SANDBOX = False
# Whether every request comes through deploy/'s nginx, whose time of receipt is then believed.
CONGRUA_BEHIND_NGINX = False
# Whether this is the web process to which nginx sends MI-XBID's orders, and nothing else.
CONGRUA_ORDERS_ONLY = False
# The Redis through which writers wake the stream's process. Without one, it looks once a second.
CONGRUA_REDIS_URL = ""
# Open streams: in all, and of one operator.
CONGRUA_MOST_STREAMS = 2000
CONGRUA_MOST_STREAMS_PER_OPERATOR = 200
# Per operator, so that one's uploads never take every web process.
CONGRUA_HEAVY_REQUESTS_AT_ONCE = 2
# The address that links in e-mails start with.
CONGRUA_SITE_URL = "http://127.0.0.1:8000"
# Replaces parts of `config/wiring.py`: from a part's name to the dotted path of what stands for it.
CONGRUA_WIRING: dict[str, str] = {}
