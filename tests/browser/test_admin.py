from datetime import date

from django.urls import reverse
from playwright.sync_api import expect

from markets.registry.models import Unit
from markets.timetable.models import Run
from markets.timetable.queries import market_day
from tests.market import DAY, Market

HEADER = "unit;brp;zone;type;min_mw;max_mw\n"


def test_staff_rerun_from_the_board_and_import_after_a_dry_run(page, sign_in, assert_accessible):
    sign_in(Market.small().user(None))
    Run.objects.filter(day=DAY, gate="check-first").update(state="failed", error="OSError: full")
    page.goto(f"{reverse('admin:timetable_run_changelist')}?day={DAY}")
    assert_accessible(page)
    page.get_by_role("row").filter(has_text="OSError: full").get_by_text("Run again").click()
    page.get_by_role("button", name="Run again").click()
    expect(page.get_by_text("Run again: done.")).to_be_visible()

    page.goto(reverse("admin:registry_registration_import"))
    dry_run(page, "A_NEW;ALFA;NORT;UnAP;0;12,5")
    expect(page.get_by_role("cell", name="Did you mean NORD?")).to_be_visible()
    assert_accessible(page)
    dry_run(page, "A_NEW;ALFA;NORD;UnAP;0;12,5")
    page.get_by_role("button", name="Confirm the import").click()
    expect(page.get_by_text("The file was imported.")).to_be_visible()
    assert Unit.objects.filter(code="A_NEW").exists()


def dry_run(page, row):
    file = {"name": "units.csv", "mimeType": "text/csv", "buffer": (HEADER + row).encode()}
    page.set_input_files("[name=import_file]", file)
    page.get_by_role("button", name="Start the dry run").click()


def test_staff_edit_a_rulebook_and_confirm_its_differences(page, sign_in, assert_accessible):
    sign_in(Market.small().user(None))
    page.goto(f"{reverse('admin:timetable_rulebook_draft')}?start=tide")
    page.select_option("[name=timetable]", "six-sub-phases")
    page.get_by_role("button", name="Fill in the form").click()
    page.wait_for_url("**timetable=six-sub-phases")
    page.fill("[name=first_day]", "2026-04-01")
    page.get_by_label("Blocks per operator and session").fill("20")
    page.keyboard.press("Enter")
    expect(page.get_by_role("cell", name="Gate MSD6")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Confirm and schedule").click()
    expect(page.get_by_text("The rulebook tide holds from")).to_be_visible()
    day = market_day(date(2026, 4, 1))
    assert (day.rules.auctions.blocks, "MSD6" in day.gates) == (20, True)
