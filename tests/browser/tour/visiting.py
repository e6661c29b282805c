"""Opens a page at each width, and says what is wrong with it.

With CONGRUA_TEST_PICTURES naming a folder, it leaves a picture of each there.
"""

import os
import re
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from django.test import Client

from markets.registry.models import User

DESK, PHONE = 1280, 390
LAYOUT, ACCESSIBILITY = (
    Path(__file__).with_name(name).read_text() for name in ("layout.js", "accessibility.js")
)
# The rules of axe that a page may pass at one width and fail at another, beside that of colours.
BY_LAYOUT = ["scrollable-region-focusable", "link-in-text-block", "th-has-data-cells"]
UNFOLD = "document.querySelectorAll('main details').forEach((each) => (each.open = true))"
NEXT_FRAME = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
# In Italian a point is followed by three digits of a thousand, and by nothing else.
ENGLISH = re.compile(
    r"(?<![\w.])\d+\.(?:\d\d?|\d{4,})\b|(?<![\d.])0\.\d+"
    r"|\b(?:the|and|of|is|at|your|[A-Z]{2}\d? (?:buy|sell))\b"
)
DATA = "tbody tr, .facts, .tiles, .items > li, main [data-countdown]"


class Visitor:
    def __init__(self, page, site_url, language):
        self.page, self.site_url, self.language = page, site_url, language
        self.sessions = {None: "nobody"}
        self.axe = Axe().axe_script
        User.objects.update(language=language)

    def faults_at(self, stop):
        self._become(stop.username)
        answer = self.page.goto(stop.url)
        if not answer.ok or self.page.locator("html").get_attribute("lang") != self.language:
            yield f"it answers {answer.status}, or in another language"
        if stop.username and not self.page.url.endswith(stop.url):
            yield f"it leads to {self.page.url}"
        if self.page.locator(".empty").count() and not self.page.locator(DATA).count():
            yield "it holds no data"
        self.page.evaluate(UNFOLD)
        if stop.pasted:
            self.page.fill("[name=cells]", stop.pasted)
            self.page.click(".upload button.primary")
            self.page.wait_for_selector(".acknowledgement tbody tr")
        if self.language == "it":
            english = ENGLISH.findall(self.page.locator("body").inner_text())
            yield from (f"{text!r} is not Italian" for text in sorted(set(english)))
        for width in (DESK, PHONE):
            yield from self._faults_by(LAYOUT, width)
            if folder := os.environ.get("CONGRUA_TEST_PICTURES"):
                path = Path(folder) / f"{stop.name}-{self.language}-{width}.png"
                self.page.screenshot(path=path, full_page=True)
        self.page.evaluate(self.axe)
        # Colours take axe the longest, and are the same in any language.
        colours = ["color-contrast"] if self.language == "en" else []
        everything = {"rules": {"color-contrast": {"enabled": bool(colours)}}}
        yield from self._faults_by(ACCESSIBILITY, PHONE, everything)
        yield from self._faults_by(ACCESSIBILITY, DESK, {"runOnly": BY_LAYOUT + colours})

    def _faults_by(self, script, width, options=None):
        if self.page.viewport_size["width"] != width:
            self.page.set_viewport_size({"width": width, "height": 850})
        self.page.evaluate(NEXT_FRAME)
        return [f"at {width} px {fault}" for fault in self.page.evaluate(script, options)]

    def _become(self, username):
        if username not in self.sessions:
            client = Client()
            client.force_login(User.objects.get(username=username))
            self.sessions[username] = client.cookies[settings.SESSION_COOKIE_NAME].value
        cookies = {
            settings.LANGUAGE_COOKIE_NAME: self.language,
            settings.SESSION_COOKIE_NAME: self.sessions[username],
        }
        self.page.context.add_cookies(
            [{"name": name, "value": text, "url": self.site_url} for name, text in cookies.items()]
        )
