"""One process on SQLite, with all that it stores in one folder."""

import os
from pathlib import Path

from config.data_folder import default_data_folder, secret_key, sqlite_database
from config.settings.base import *  # noqa: F403

DATA_DIR = Path(os.environ.get("CONGRUA_DATA") or default_data_folder()).resolve()

SECRET_KEY = secret_key(DATA_DIR)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]"]
# A new connection reads the whole schema, which takes longer than an order does.
DATABASES = {"default": sqlite_database(DATA_DIR / "congrua.sqlite3") | {"CONN_MAX_AGE": 60}}

CELERY_TASK_ALWAYS_EAGER = True
CELERY_BROKER_URL = "memory://"

EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
EMAIL_FILE_PATH = DATA_DIR / "mail"

CONGRUA_SANDBOX = True
