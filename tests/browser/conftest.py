"""Chromium on a live server. A script error or a 5xx answer fails the test that meets it."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.db import connections
from django.urls import reverse
from playwright.sync_api import sync_playwright

from tests.browser.failures import STAGED
from tests.browser.launching import find_chromium, launch
from tests.conftest import needed
from tests.market import PASSWORD


@pytest.fixture(scope="package")
def browser():
    """One for all these tests, but not for the whole run.

    While Playwright lives, its event loop looks to Django as if it were running, so the ORM needs
    leave to work, and opens connections of its own.
    """
    needed(find_chromium(), "needs Chromium: chromium is not on the PATH")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        chromium = launch(playwright)
        yield chromium
        chromium.close()
        connections.close_all()


@pytest.fixture
def locale():
    """The browser's. A test tries others by parametrising it."""
    return "en-GB"


@pytest.fixture
def page(browser, live_server, transactional_db, locale):
    """Takes paths: `page.goto(reverse("desk"))`."""
    context = browser.new_context(
        base_url=live_server.url, viewport={"width": 1440, "height": 900}, locale=locale
    )
    problems = []
    context.on("weberror", lambda error: problems.append(f"script error: {error.error}"))

    def note_failure(response):
        if response.status >= 500 and STAGED not in response.headers:
            problems.append(f"{response.status} {response.url}")

    context.on("response", note_failure)
    yield context.new_page()
    context.close()
    assert not problems


@pytest.fixture
def sign_in(page):
    """`sign_in(market.user("ALFA"))` goes through the form, and ends on the desk."""

    def sign_in(user):
        page.context.clear_cookies()
        page.goto(reverse("login"))
        page.fill("[name=username]", user.username)
        page.fill("[name=password]", PASSWORD)
        page.press("[name=password]", "Enter")
        page.wait_for_url(reverse("desk"))

    return sign_in


@pytest.fixture(scope="package")
def assert_accessible():
    """`assert_accessible(page)` fails on axe's serious and critical findings."""
    axe = Axe()

    def assert_accessible(page):
        findings = [
            f"{violation['id']}: {node['target']}: {node['failureSummary']}"
            for violation in axe.run(page).response["violations"]
            if violation["impact"] in ("serious", "critical")
            for node in violation["nodes"]
        ]
        assert not findings, "\n".join([page.url, *findings])

    return assert_accessible
