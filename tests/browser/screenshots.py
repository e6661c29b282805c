"""`python -m tests.browser.screenshots` takes the manual's pictures from a new demo."""

from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from tests.browser.launching import launch
from tests.demo import demo
from tests.processes import ROOT

PICTURES = {
    "brp": {
        "desk": "/",
        "grid": "/nominations/{today}/?zone=NORD",
        "rectified": "/nominations/{today}/results/?unit=UP_CASCINA_01&period=41",
        "prices": "/auctions/prices/{today}/",
        "xbid": "/xbid/{today}/",
        "pce": "/pce/{today}/",
        "settlement": "/settlement/",
    },
    "bsp": {"guarantees": "/guarantees/", "balancing": "/balancing/results/{yesterday}/"},
    "staff": {"board": "/admin/timetable/run/"},
}


def take_pictures(site, browser):
    today = site.now().date()
    for role, paths in PICTURES.items():
        window = {"width": 1440, "height": 900}
        page = browser.new_page(base_url=site.url, viewport=window, locale="en-GB")
        page.goto("/")
        page.fill("[name=username]", site.accounts[role]["username"])
        page.fill("[name=password]", site.accounts[role]["password"])
        page.press("[name=password]", "Enter")
        page.wait_for_url("/")
        for name, path in paths.items():
            page.goto(path.format(today=today, yesterday=today - timedelta(days=1)))
            page.wait_for_load_state("networkidle")
            page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")


if __name__ == "__main__":
    with TemporaryDirectory() as folder, demo(Path(folder)) as site, sync_playwright() as driver:
        take_pictures(site, launch(driver))
