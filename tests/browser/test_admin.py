from django.urls import reverse
from playwright.sync_api import expect

from markets.registry.models import Unit
from markets.timetable.models import Run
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
