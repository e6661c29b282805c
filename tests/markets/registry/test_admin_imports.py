import pytest
from django.utils import translation

from markets.common.models import JournalEntry, MarketClock, Submission
from markets.positions.models import Session, Trade
from markets.registry.models import Margins, Operator, Registration, Unit
from tests.admin_client import AdminClient
from tests.market import DAY, accepted, at

NEW_UNIT = "unit;brp;zone;type;min_mw;max_mw\nA_NEW;ALFA;nord;UnAP;0;12,5\n"


@pytest.fixture
def staff(market):
    return AdminClient(market.user(None))


@pytest.mark.both_databases
def test_a_dry_run_stores_nothing_and_its_confirmation_stores_all(staff):
    before = Submission.objects.count(), JournalEntry.objects.count()
    page = staff.dry_run("units", NEW_UNIT)
    assert page.context["result"].submission.stored_count == 1
    assert not Unit.objects.filter(code="A_NEW").exists()
    assert (Submission.objects.count(), JournalEntry.objects.count()) == before

    staff.confirm("units", page)
    assert Registration.objects.get(unit="A_NEW").max_kw == 12_500
    entry = JournalEntry.objects.first()
    assert (entry.username, entry.door, entry.action) == ("staff", "admin", "submit units")


def test_a_fault_is_shown_with_row_column_and_cause_and_cannot_be_confirmed(staff):
    page = staff.dry_run("units", NEW_UNIT + "A_BAD;ALFA;NORT;UnAP;0;1\n")
    [fault] = page.context["result"].submission.faults
    assert (fault.row, fault.column) == (3, "zone")
    assert "Did you mean NORD?" in page.text
    assert "confirm_form" not in page.context


def test_a_second_confirmation_imports_nothing(staff):
    page = staff.dry_run("units", NEW_UNIT)
    staff.confirm("units", page)
    count = Submission.objects.count()
    assert "imported already" in staff.confirm("units", page).text
    assert Submission.objects.count() == count


def test_a_file_that_turned_wrong_since_its_dry_run_is_refused_whole(staff):
    page = staff.dry_run("units", NEW_UNIT + "B_NEW;BETA;SUD;UnAP;0;1\n")
    Operator.objects.filter(code="BETA").update(is_brp=False)
    assert "nothing was stored" in staff.confirm("units", page).text
    assert not Unit.objects.filter(code__endswith="_NEW").exists()


def test_an_import_waits_while_the_sandbox_catches_up(staff):
    MarketClock.objects.update(catching_up_to=at(DAY, 0))
    assert "Send it again in a moment" in staff.get(staff.dry_run("units", NEW_UNIT).url).text


def test_unknown_operators_are_added_only_on_request(staff):
    file = NEW_UNIT.replace("ALFA", "GAMMA")
    assert staff.import_file("units", file).status == "Reject"
    accepted(staff.import_file("units", file, add_operators=True))
    assert Operator.objects.get(code="GAMMA").is_brp


def test_the_chosen_day_and_session_reach_the_import(staff):
    file = "unit,period,position_mw\nA_GAS,1,-5\n"
    assert staff.import_file("positions", file).faults[0].code == "missing_day"
    accepted(staff.import_file("positions", file, day=DAY, session="mi-a1"))
    assert list(Session.objects.values_list("day", "name")) == [(DAY, "MI-A1")]


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_an_italian_export_imports_again_unchanged(market, staff, file_format):
    accepted(staff.import_file("operators", 'operator,name\nALFA,"=1+1; Società"\n'))
    later = "unit,brp,zone,type,min_mw,max_mw,first_day\nA_SUN,BETA,SUD,UnAP,0,1.25,2026-04-01\n"
    accepted(market.register(later))
    accepted(market.margins("unit,period,min_mw,max_mw\nA_GAS,3,-0.001,1.250\n"))
    prices = "unit,period,position_mw,price\nA_GAS,1,-1.250,0\nA_GAS,2,-3,101.123456\n"
    accepted(staff.import_file("positions", prices, day=DAY))
    italian = market.user(None)
    italian.language = "it"
    italian.save()
    tables = {"operators": Operator, "units": Registration, "margins": Margins, "positions": Trade}
    for table, model in tables.items():
        with translation.override("it"):
            file = staff.export(table, file_format)
        rows = model.objects.count()
        accepted(staff.import_file(table, file))
        assert model.objects.count() == rows
    assert Operator.objects.get(code="ALFA").name == "=1+1; Società"


def test_an_export_keeps_text_from_becoming_a_formula(staff):
    Operator.objects.filter(code="ALFA").update(name="=1+1")
    assert staff.export("operators", query="?q=ALFA").decode().splitlines()[1:] == [
        "ALFA,'=1+1,true,false,false,false"
    ]
