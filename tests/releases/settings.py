"""The embedded site, on PostgreSQL if CONGRUA_DATABASE_URL names one."""

import os

import dj_database_url

from config.settings.embedded import *  # noqa: F403

if url := os.environ.get("CONGRUA_DATABASE_URL"):
    DATABASES = {"default": dj_database_url.parse(url)}
