from django.urls import reverse
from playwright.sync_api import expect

from tests.market import EVE, Market, at
from tests.markets.common.tables.samples import zipped
from tests.markets.messaging.pipe.files import FA, bid, document, sample


def test_a_trader_sends_a_zip_and_follows_a_refused_bid(page, sign_in, assert_accessible):
    sign_in(Market.small(at(EVE, 11)).user("ALFA"))
    page.goto(reverse("pipe:files"))
    files = {
        "mgp.xml": sample("auction-offers"),
        "night.xml": document(bid(), bid(hour=25), bid("1,0001", hour=2), reference="N-1"),
        "cut.xml": sample("nominations")[:700],
    }
    upload = {"name": "day.zip", "mimeType": "application/zip", "buffer": zipped(files)}
    page.set_input_files("[name=file]", upload)
    page.get_by_role("button", name="Send", exact=True).click()
    outcome = page.get_by_role("region", name="Outcome")
    expect(outcome).to_contain_text("Items refused: 2 of 3.")
    assert_accessible(page)

    outcome.get_by_role("link", name="night.xml", exact=True).click()
    expect(page.locator("main")).to_contain_text("The day has no period 25 of 60 minutes.")
    assert_accessible(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the FA").click()
    assert download.value.suggested_filename == "FA_night.xml"
    assert FA(download.value.path().read_bytes()).status == "Partial"
