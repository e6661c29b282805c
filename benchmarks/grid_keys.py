"""How soon the grid of a large desk answers a key, in Chromium."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from statistics import median
from unittest.mock import patch

from django.conf import settings
from django.db import connections
from django.test import Client
from django.test.testcases import LiveServerThread
from django.urls import reverse
from playwright.sync_api import Page, sync_playwright

from benchmarks.database import empty_database
from benchmarks.desk import LARGEST_DESK
from benchmarks.italy import LARGE_BRP, Day, invent_day
from benchmarks.measuring import Result, duration
from benchmarks.stored_day import store_day
from tests.browser.launching import find_chromium, launch
from tests.market import DAY, Market

LIMIT_SECONDS = 0.05
PRESSES = 30
# The keys of each gesture are pressed in turn.
GESTURES = {
    "an arrow that scrolls by a row": ["ArrowDown"],
    "an arrow that scrolls by a period": ["ArrowRight"],
    "a digit, and the Tab that enters it": ["7", "Tab"],
    "a jump to the last or the first row": ["Control+ArrowDown", "Control+ArrowUp"],
}
# From the key's own time stamp to the first task after the frame that shows its effect.
STOPWATCH = """() => addEventListener("keydown", ({ key, timeStamp }) => {
  if (key === "Control") return;
  window.answered = new Promise((resolve) => requestAnimationFrame(() =>
    scheduler.postTask(() => resolve(performance.now() - timeStamp), { priority: "user-blocking" })
  ));
}, true)"""


def run() -> Iterator[Result]:
    """The median of each gesture, in a window of 1440 by 900, drawn without a graphics card."""
    if not find_chromium():
        raise SystemExit("This suite needs Chromium, and chromium is not on the PATH.")
    with empty_database():
        day = invent_day(LARGEST_DESK)
        market = store_day(Day(replace(day.units, brp=[LARGE_BRP] * LARGEST_DESK), day.inputs))
        with _grid_in_chromium(market) as page:
            measured = {name: _seconds(page, keys) for name, keys in GESTURES.items()}
    for name, seconds in measured.items():
        yield Result(
            f"A grid of {LARGEST_DESK:,} units in Chromium: {name}",
            "50 ms",
            f"{duration(median(seconds))}; the slowest of {PRESSES}, {duration(max(seconds))}",
            median(seconds) <= LIMIT_SECONDS,
        )


@contextmanager
def _grid_in_chromium(market: Market) -> Iterator[Page]:
    client, name = Client(), settings.SESSION_COOKIE_NAME
    client.force_login(market.user(LARGE_BRP))
    server = LiveServerThread("localhost", static_handler=lambda handler: handler)
    server.start()
    server.is_ready.wait()
    url = f"http://localhost:{server.port}"
    # Playwright's event loop looks to Django as if it were running.
    with patch.dict(os.environ, DJANGO_ALLOW_ASYNC_UNSAFE="1"), sync_playwright() as playwright:
        try:
            page = launch(playwright).new_page(viewport={"width": 1440, "height": 900})
            page.context.add_cookies(
                [{"name": name, "value": client.cookies[name].value, "url": url}]
            )
            page.goto(url + reverse("nominations:grid", args=[DAY]))
            page.evaluate(STOPWATCH)
            yield page
            _wait_for_preview(page)
        finally:
            server.terminate()
            connections.close_all()


def _seconds(page: Page, keys: list[str]) -> list[float]:
    _wait_for_preview(page)
    page.focus("#grid-table td[tabindex]")
    seconds = []
    # The first presses bring the cursor to the edge, from where each one scrolls.
    for key in keys * (2 * PRESSES // len(keys)):
        page.keyboard.press(key)
        seconds.append(page.evaluate("answered") / 1000)
    # A cell that takes a digit, for the next gesture.
    page.locator("#grid-table td[aria-readonly=false]").first.click()
    return seconds[PRESSES:]


def _wait_for_preview(page: Page) -> None:
    page.locator("#grid-tally:not([aria-busy])").wait_for()
