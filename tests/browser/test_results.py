from django.urls import reverse
from playwright.sync_api import expect

from tests.market import DAY, EVE, Market, at
from tests.nominations.stories import oversell_in_sud


def test_a_cut_cell_opens_its_steps_by_keyboard(page, sign_in, assert_accessible):
    market = oversell_in_sud(Market.small())
    market.advance(at(EVE, 17, 1))
    sign_in(market.user("ALFA"))
    assert_accessible(page)
    page.click(f"#panels a[href='{reverse('nominations:findings', args=[DAY])}']")
    assert_accessible(page)
    page.get_by_role("link", name="Unit by unit").click()
    expect(page.locator("table")).to_contain_text("Balance of 30.000 MW")
    assert_accessible(page)

    page.goto(reverse("nominations:results", args=[DAY]))
    page.get_by_role("link", name="61.000, Cut to the position").press("Enter")
    expect(page.locator("#detail")).to_contain_text("127.000 MW against a sale of 61.000 MW")
    expect(page.locator("#detail h2")).to_be_focused()
    assert page.url.endswith("?unit=A_FLEX&period=1")
    page.get_by_text("Who set it").click()
    expect(page.locator("#detail details")).to_contain_text("110.000")
    assert_accessible(page)

    page.goto(page.url.replace("period=1", "period=80"))
    expect(page.get_by_role("columnheader", name="80 19:45")).to_be_in_viewport()


def test_a_finding_takes_a_note_on_the_desk_and_is_quiet_once_known(
    page, sign_in, assert_accessible
):
    sign_in(oversell_in_sud(Market.small()).user("ALFA"))
    finding = page.locator(".findings > li", has_text="Left to balance")
    finding.get_by_text("Notes", exact=True).click()
    finding.get_by_role("textbox").fill("The plant restarts at six")
    finding.get_by_role("button", name="Add the note").click()
    expect(finding).to_contain_text("The plant restarts at six")
    finding.get_by_role("button", name="Mark as known").click()
    expect(finding.locator(".badge.quiet", has_text="Left to balance")).to_be_visible()
    assert page.url.endswith(reverse("desk"))
    assert_accessible(page)
