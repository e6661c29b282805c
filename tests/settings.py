"""SQLite in a file, as the embedded site has it; PostgreSQL with CONGRUA_TEST_ON=postgresql."""

import os
import tempfile
from pathlib import Path

import dj_database_url

from config.data_folder import sqlite_database
from config.settings.base import *  # noqa: F403

SECRET_KEY = "tests"
ALLOWED_HOSTS = ["testserver", "localhost", "127.0.0.1"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
CELERY_TASK_ALWAYS_EAGER = True
CELERY_BROKER_URL = "memory://"
CONGRUA_SANDBOX = True
# Only the tests of cover give their operators guarantees.
CONGRUA_WIRING = CONGRUA_WIRING | {"cover": "markets.positions.cover.Unlimited"}  # noqa: F405

if os.environ.get("CONGRUA_TEST_ON") == "postgresql":
    database = dj_database_url.parse(os.environ["CONGRUA_TEST_POSTGRES_URL"])
    database["TEST"] = {"NAME": f"congrua_test_{os.getpid()}"}
else:
    path = Path(tempfile.gettempdir()) / f"congrua-test-{os.getpid()}.sqlite3"
    database = {**sqlite_database(path), "TEST": {"NAME": str(path)}}
    database["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
DATABASES = {"default": database}
