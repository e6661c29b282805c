"""Working the offer grids."""

from playwright.sync_api import expect

from markets.balancing.queries.sent import offers_of
from tests.market import DAY


def written(text, locale):
    return text.replace(".", ",") if locale == "it-IT" else text


def figure(page, step, field, hour):
    return page.locator(f"tr[data-step='{step}'][data-field={field}] td").nth(hour - 1)


def enter(page, step, field, hour, text):
    figure(page, step, field, hour).click()
    if text:
        page.keyboard.type(f"{text}\n")
    else:
        page.keyboard.press("Delete")


def send(page, tone="good"):
    page.evaluate("document.getElementById('offer-report').replaceChildren()")
    page.click("[data-command=send]")
    expect(page.locator(f".acknowledgement .badge.{tone}")).to_be_visible()
    expect(page.locator(".htmx-request")).to_have_count(0)


def prices(day, market="MSD", scope="GR1"):
    rows = offers_of(day.bsp, DAY, market)
    sales = (row for row in rows if (row.offer.scope, row.offer.purpose) == (scope, "sell"))
    return {(row.unit, row.offer.hour): row.offer.price_cents for row in sales}
