"""The stream's process. It serves server-sent events, and nothing else of the site."""

import os
from concurrent.futures import ThreadPoolExecutor

import django

from config.warming import warm_up

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings.production")
django.setup(set_prefix=False)

from config.live.server import StreamServer  # noqa: E402

application = StreamServer()
# The server imports this within its event loop, where Django refuses to use the database.
with ThreadPoolExecutor(1) as thread:
    thread.submit(warm_up).result()
