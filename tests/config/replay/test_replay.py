import json
from datetime import date

import pytest
from django.urls import reverse

from config.replay.first_start import build
from config.replay.loading import FolderFault, Replay
from config.replay.recognising import parts_of
from markets.common import clock
from markets.common.models import Submission
from markets.common.tables import Upload
from markets.positions.prices import prices_of
from markets.registry.models import Operator, Unit
from nominations.models import Nomination
from tests.admin_client import AdminClient
from tests.api import Api, refusal
from tests.market import DAY, EVE, at
from tests.nominations import real_desk

FILES = {
    "fleet.csv": """unit,brp,zone,type,side,min_mw,max_mw
GAS,ALFA,NORD,UAS,injection,0,100
SUN,ALFA,NORD,UnAP,injection,0,10
LOAD,BETA,NORD,UVZ,withdrawal,-100,0""",
    "desk.csv": "unit,period,position_mw,nomination_mw\nGAS,1,-40,50\nLOAD,1,40,",
    # Five steps of one unit, and an import that is nobody's.
    "book.csv": "unit,zone,side,minutes,period,quantity_mw,price\n"
    + "".join(f"GAS,NORD,sell,60,1,10,{price}\n" for price in (10, 20, 30, 40, 50))
    + ",NORD,sell,60,1,5,0\nLOAD,NORD,buy,60,1,50,300",
    "published.csv": "zone,period,price\n" + "".join(f"NORD,{h},{100 + h}\n" for h in range(1, 25)),
    "README.md": "An invented day.",
}


@pytest.fixture
def alone(db, lock_breaches):
    """A first start is one transaction with nobody beside it, so its locks have no order."""
    yield
    lock_breaches.clear()


@pytest.fixture
def replay(alone, tmp_path):
    def start(*operators, clear=False, **changed):
        files = FILES | {f"{name}.csv": text for name, text in changed.items()}
        for name, text in files.items():
            if text:
                (tmp_path / name).write_text(text)
        loaded = Replay.of_folder(tmp_path, DAY, "tide", clear=clear)
        build(loaded, operators, tmp_path / ".accounts")
        return loaded.report, json.loads((tmp_path / ".accounts").read_text())

    return start


def test_a_folder_is_recognised_by_its_columns_and_handed_over_on_the_eve(replay, client):
    report, accounts = replay()
    assert at(EVE, 14) <= clock.now() < at(EVE, 14, 10)
    assert [account["username"] for account in accounts] == ["ALFA", "terna", "staff"]
    assert client.post(reverse("login"), accounts[0]).status_code == 302
    assert Nomination.objects.get().nominator_id == "ALFA"
    # Hours, since the table ends with period 24.
    assert prices_of(DAY)["NORD"][[0, 3, 4, 95]].tolist() == [
        p * 10**6 for p in (101, 101, 102, 124)
    ]
    assert [line for line in report if "left out" in line or "passed over" in line] == [
        "README.md: passed over, as it is no table",
        "book.csv: offers left out, since MGP's results are imported; --clear clears it",
    ]


@pytest.mark.parametrize(
    ("name", "header", "held"),
    [
        ("nominations", "position_mw,nomination_mw,min_mw,max_mw", "margins positions nominations"),
        ("positions_and_more", "position_mw,nomination_mw", "positions nominations"),
        ("desk", "nomination_mw,up_mw,down_mw", "margins nominations"),
        ("nominations", "mw", "nominations"),
    ],
)
def test_no_series_of_a_table_is_left_out_for_its_name_or_form(name, header, held):
    row = ",".join("1" for _ in header.split(","))
    file = Upload(f"{name}.csv", f"unit,period,{header}\nGAS,1,{row}".encode())
    assert {part.content for part in parts_of(file)} == set(held.split())


def test_the_report_has_the_readers_notes_and_the_folders_passed_over(replay, tmp_path):
    (tmp_path / "later").mkdir()
    report, _ = replay(desk="unit,period,position_mw\nGAS,1,-40\nTotal,,-40")
    assert "later: passed over, as it is no table" in report
    assert [line for line in report if line.startswith("desk.csv") and "Total" in line]


def test_with_clear_the_offers_make_the_prices(replay):
    _, accounts = replay("beta", clear=True)
    assert accounts[0]["username"] == "BETA"
    # 5 MW of imports and 40 MW of gas leave 5 MW for the step at 50 €.
    assert prices_of(DAY)["NORD"][0] == 50 * 10**6


@pytest.mark.parametrize(
    ("operators", "files", "said"),
    [
        ((), {"desk": FILES["desk.csv"] + "\nGASS,2,0,1"}, "desk.csv: row 4, column unit: .*GAS"),
        ((), {"desk": FILES["desk.csv"] + "\nGAS,2,0,x"}, "desk.csv: row 4, column nomination_mw"),
        ((), {"stray": "colour,size\nred,1"}, "stray.csv: "),
        ((), {"plan": "unit,period,mw\nGAS,1,1"}, "plan.csv: column mw: Are these positions or"),
        (
            (),
            {"desk": FILES["desk.csv"].replace("nomination", "nominaton")},
            "desk.csv: .*Did you mean nomination_mw",
        ),
        ((), {"fleet": ""}, "no table of units"),
        (("ALFE",), {}, "no operator ALFE. Did you mean ALFA?"),
    ],
)
def test_a_fault_names_its_file_and_leaves_nothing(replay, tmp_path, operators, files, said):
    with pytest.raises(FolderFault, match=said):
        replay(*operators, **files)
    assert not any(model.objects.exists() for model in (Operator, Unit, Submission))
    assert not (tmp_path / ".accounts").exists()


def test_a_table_that_is_not_recognised_is_a_fault_also_when_mgp_is_cleared(replay):
    with pytest.raises(FolderFault, match=r"links\.csv: "):
        replay(clear=True, links="from_zone,period,limit_mw\nNORD,1,100")


def test_gmes_own_file_gives_the_days_prices(alone, tmp_path, reference_data):
    (tmp_path / "units.csv").write_text(FILES["fleet.csv"])
    name = "MGP_ME_ZonalPrices_2025-12-20.csv"
    (tmp_path / name).write_bytes(content := (reference_data / "gme" / name).read_bytes())
    day = date(2025, 12, 20)
    build(Replay.of_folder(tmp_path, day, None, clear=False), (), tmp_path / ".accounts")
    first = next(line for line in content.decode().splitlines() if "NORD" in line)
    assert f"{prices_of(day)['NORD'][0] / 10**6:g}" in first


def test_the_real_day_needs_no_other_step(alone, tmp_path, reference_data, client):
    loaded = Replay.of_folder(reference_data / "mgp-2024-12-31", real_desk.DAY, "tide", clear=False)
    build(loaded, (), tmp_path / "accounts")
    login = json.loads((tmp_path / "accounts").read_text())[0]
    assert login["username"] == real_desk.BRP
    desk = client.post(reverse("login"), login, follow=True).text
    assert all(unit in desk for _, unit, _ in real_desk.CAUSES)


def test_each_operator_gets_its_own_rows_of_a_whole_markets_table_and_not_the_file(market):
    table = "unit,period,nomination_mw\nA_GAS,1,11\nB_GAS,1,22"
    sent = Api.of(market, None).post("tables/market-nominations/", table, "text/csv", day=DAY)
    assert (sent.json()["status"], sent.json()["stored_count"]) == ("Accept", 2)
    beta = Api.of(market, "BETA")
    assert [row["unit"] for row in beta.rows("nominations/", day=DAY)] == ["B_GAS"]
    own = Submission.objects.get(operator="BETA", kind="nominations")
    assert (own.subjects, own.username) == (["B_GAS"], market.user(None).username)
    assert beta.client.get(reverse("api:submission-document", args=[own.pk])).status_code == 404


@pytest.mark.parametrize("kind", ["market-nominations", "market-offers"])
def test_only_a_sandboxs_staff_send_for_the_whole_market(market, settings, kind):
    def send(operator):
        return refusal(Api.of(market, operator).post(f"tables/{kind}/", "unit\nA_GAS", "text/csv"))

    assert send("ALFA")[0] == 403
    settings.CONGRUA_SANDBOX = False
    assert send(None)[0] == 403


def test_the_admin_offers_it_in_a_sandbox_alone(market, settings):
    admin, page = AdminClient(market.user(None)), reverse("admin:auctions_offersheet_changelist")
    assert "/send/market-offers/" in admin.get(page).text
    settings.CONGRUA_SANDBOX = False
    assert "/send/market-offers/" not in admin.get(page).text
