"""PostgreSQL, Redis and SMTP, filled from the environment."""

import os
from urllib.parse import urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from config.settings.base import *  # noqa: F403

REQUIRED = ("CONGRUA_SECRET_KEY", "CONGRUA_SITE_URL", "CONGRUA_DATABASE_URL", "CONGRUA_REDIS_URL")
if missing := [name for name in REQUIRED if not os.environ.get(name)]:
    raise ImproperlyConfigured(f"Set {', '.join(missing)} in the environment.")

SECRET_KEY = os.environ["CONGRUA_SECRET_KEY"]
CONGRUA_STAFF_NEED_SECOND_FACTOR = True
CONGRUA_SITE_URL = os.environ["CONGRUA_SITE_URL"].rstrip("/")
CONGRUA_SANDBOX = os.environ.get("CONGRUA_SANDBOX") == "1"
CONGRUA_BEHIND_NGINX = os.environ.get("CONGRUA_BEHIND_NGINX") == "1"
CONGRUA_ORDERS_ONLY = os.environ.get("CONGRUA_ORDERS_ONLY") == "1"

ALLOWED_HOSTS = [urlsplit(CONGRUA_SITE_URL).hostname, "localhost", "127.0.0.1"]
CSRF_TRUSTED_ORIGINS = [CONGRUA_SITE_URL]
if CONGRUA_SITE_URL.startswith("https://"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    # Probes come from inside, past the proxy.
    SECURE_REDIRECT_EXEMPT = [r"^(health|ready|metrics)/$"]

DATABASES = {
    "default": dj_database_url.parse(
        os.environ["CONGRUA_DATABASE_URL"],
        # A new connection plans its first queries slowly, until it has read the catalogue.
        conn_max_age=600,
        conn_health_checks=True,
        disable_server_side_cursors=os.environ.get("CONGRUA_DATABASE_POOLED") == "1",
    )
}

CONGRUA_MOST_STREAMS = int(os.environ.get("CONGRUA_MOST_STREAMS") or CONGRUA_MOST_STREAMS)  # noqa: F405

CELERY_BROKER_URL = CONGRUA_REDIS_URL = os.environ["CONGRUA_REDIS_URL"]
CACHES = {
    alias: {
        "BACKEND": "django.core.cache.backends.redis.RedisCache",
        "LOCATION": CELERY_BROKER_URL,
        "OPTIONS": {"socket_timeout": seconds, "socket_connect_timeout": seconds},
    }
    # The first holds whole files. Every API request asks the second.
    for alias, seconds in {"default": 5, "counters": 0.2}.items()
}
if CONGRUA_ORDERS_ONLY:
    # It sees all of an operator's orders, and asking Redis would cost as much as storing them.
    CACHES["counters"] = {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}
    # Its few statements are planned once. After an outage, a thread's first order gets a 503.
    DATABASES["default"]["CONN_HEALTH_CHECKS"] = False
    if not DATABASES["default"].get("DISABLE_SERVER_SIDE_CURSORS"):
        options = DATABASES["default"].setdefault("OPTIONS", {})
        options |= {"server_side_binding": True, "prepare_threshold": 1}

EMAIL_HOST = os.environ.get("CONGRUA_SMTP_HOST", "localhost")
EMAIL_PORT = int(os.environ.get("CONGRUA_SMTP_PORT") or 25)
EMAIL_HOST_USER = os.environ.get("CONGRUA_SMTP_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("CONGRUA_SMTP_PASSWORD", "")
EMAIL_USE_TLS = bool(EMAIL_HOST_USER)
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = os.environ.get("CONGRUA_MAIL_FROM", f"congrua@{ALLOWED_HOSTS[0]}")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "filters": {"discreet": {"()": "config.operations.logs.Discreet"}},
    "formatters": {
        "json": {
            "()": "pythonjsonlogger.json.JsonFormatter",
            "format": "%(levelname)s %(name)s %(message)s",
            "rename_fields": {"levelname": "level", "name": "logger"},
            "timestamp": "at",
        }
    },
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "json", "filters": ["discreet"]}
    },
    "root": {"handlers": ["stderr"], "level": "INFO"},
    "loggers": {
        # Without its own handlers, Django sends no error mail, which would hold request bodies.
        "django": {"handlers": [], "level": "INFO"},
        # Each would write a line for every tick.
        "celery.app.trace": {"level": "WARNING"},
        "celery.beat": {"level": "WARNING"},
        "celery.worker.strategy": {"level": "WARNING"},
    },
}
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
