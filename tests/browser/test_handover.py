"""The largest real BRP's night shift reads what its day shift did."""

from playwright.sync_api import expect

from markets.common import clock
from markets.common.actors import Door, Role
from markets.common.tables import Records
from nominations.queries.findings import open_findings
from nominations.queries.proposal import proposal_for
from nominations.services.notes import add_note
from nominations.services.submit import submit_nominations
from tests.market import accepted, at
from tests.nominations.real_desk import BRP, CAUSES, DAY, EVE, real_desk


def test_the_night_user_reads_who_changed_what(page, sign_in, assert_accessible, reference_data):
    market = real_desk(reference_data)
    market.jump(at(EVE, 22, 30))
    by_day = market.user(BRP, Role.TRADER).as_actor(Door.PORTAL)
    add_note(by_day, DAY, open_findings(by_day, DAY, clock.now())[0].key, "The plant confirms")
    rows = proposal_for(by_day, DAY, clock.now()).rows()
    accepted(submit_nominations(by_day, Records(rows), DAY))

    sign_in(market.user(BRP, Role.VIEWER))
    page.get_by_role("link", name="Handover").click()
    page.get_by_label("Since").fill(f"{EVE}T22:30")
    page.get_by_role("button", name="Show").click()
    sent = page.get_by_role("region", name="What was sent")
    expect(sent.locator(".items > li")).to_have_count(1)
    expect(sent).to_contain_text(f"trader@{BRP} · Portal")
    assert set(sent.locator(".trail b").all_inner_texts()) == {unit for _, unit, _ in CAUSES}
    expect(page.get_by_role("region", name="Notes")).to_contain_text("The plant confirms")
    expect(page.get_by_role("region", name="Still open")).to_contain_text("No open period")
    assert_accessible(page)

    sent.get_by_role("link", name="What it changed").click()
    expect(page.get_by_text(f"Rows 1–50 of {len(rows)}")).to_be_visible()
    assert_accessible(page)
