"""GME's results in the place of a session: the ledger, the links, the admin and the API."""

from datetime import date

import pytest

from markets.auctions.services.submit import submit_offers
from markets.common.faults import Forbidden
from markets.common.tables.containers import unpack_all
from markets.positions.gme.models import Series
from markets.positions.gme.queries import standing_figures
from markets.positions.gme.services.awards import import_awards
from markets.positions.gme.services.results import import_results
from markets.positions.links import capacity_left
from markets.positions.models import Prices, Session
from markets.positions.prices import prices_of
from markets.positions.queries import commercial_positions
from markets.positions.services.ledger import open_session
from markets.registry.queries.links import link_limits
from tests.admin_client import AdminClient
from tests.api import Api, refusal
from tests.market import DAY, EVE, STAFF, Market, accepted, at, codes, upload
from tests.markets.positions.gme.reading import as_upload, plain, read

pytestmark = pytest.mark.both_databases

PRICES = "data,ora,PUN,NORD\n"
LIMITS = "flowdate,hour,from,to,maxtransmissionlimitfrom,maxtransmissionlimitto\n"
TRANSITS = "flowdate,hour,from,to,transit\n"


def send(text, **options):
    return import_results(STAFF, as_upload(text), **options)


def test_a_second_import_corrects_the_periods_that_it_names_and_keeps_the_first(market):
    first = accepted(send(f"{PRICES}{DAY},1,10,11\n{DAY},2,20,21\n"))
    assert [note.code for note in first.notes] == ["contents", "incomplete_prices"]
    second = accepted(send(f"{PRICES}{DAY},2,20,-5\n"))
    assert (second.stored_count, second.skipped_count) == (1, 1)
    assert prices_of(DAY)["NORD"][[3, 4]].tolist() == [11_000_000, -5_000_000]
    assert prices_of(DAY, as_of=second.received_at)["NORD"][4] == 21_000_000


def test_a_cleared_session_refuses_the_whole_file_unless_its_day_is_left_out(market):
    open_session(DAY, "MGP", imported=False)
    file = f"{PRICES}{EVE},1,10,11\n{DAY},1,20,21\n"
    assert codes(send(file)) == ["session_taken"]
    assert (Prices.objects.count(), Session.objects.count()) == (0, 1)
    accepted(send(file, last_day=EVE))
    assert (prices_of(EVE)["PUN"][0], prices_of(DAY)) == (10_000_000, {})


def test_an_imported_session_takes_no_offers(market):
    accepted(send(f"{PRICES}{DAY},1,10,11\n", session="MI-A1"))
    offer = "session,portfolio,side,minutes,period,quantity_mw,price\nMI-A1,A_GAS,sell,15,1,1,0\n"
    assert codes(submit_offers(market.actor("ALFA"), upload(offer), DAY)) == ["session_taken"]


def test_only_staff_import(market):
    with pytest.raises(Forbidden):
        import_results(market.actor("TERNA"), upload(f"{PRICES}{DAY},1,10,11\n"))


def test_limits_become_ternas_and_leave_the_session_to_be_cleared(market):
    market.limits({("CNOR", "NORD"): 7})
    accepted(send(f"{LIMITS}{DAY},1,CNOR,NORD,100,200\n{DAY},1,ROSN,SICI,5,5\n"))
    limits_kw = link_limits(DAY)
    assert limits_kw["CNOR", "NORD"][[3, 4]].tolist() == [100_000, 7000]
    assert limits_kw["NORD", "CNOR"][[3, 4]].tolist() == [200_000, 0]
    assert (Series.objects.count(), Session.objects.count()) == (4, 0)


def test_later_sessions_get_what_the_transits_leave_of_a_link_after_a_correction_too(market):
    accepted(send(f"{LIMITS}{DAY},1,CNOR,NORD,100,200\n"))
    for transit_mw, left_kw in ((-150, [250_000, 50_000]), (30, [70_000, 230_000])):
        accepted(send(f"{TRANSITS}{DAY},1,CNOR,NORD,{transit_mw}\n"))
        left = capacity_left(DAY)
        assert [left["CNOR", "NORD"][0], left["NORD", "CNOR"][0]] == left_kw


def test_every_real_file_is_imported_and_served_back_the_same(market, reference_data):
    api = Api.of(market, None)
    paths = [path for path in (reference_data / "gme").iterdir() if path.suffix != ".gz"]
    assert len(paths) >= 8
    for path in paths:
        assert api.post("gme/results/", path.read_bytes(), "text/xml").status_code == 201
        real = read(path)
        day, _, dataset, *_ = next(iter(real))
        query = {"dataset": dataset, "first_day": day, "format": path.suffix[1:]}
        assert plain(read(api.client.get("/api/v1/gme/results/", query).content)) == plain(real)


def test_the_archives_files_are_imported_for_the_days_asked_for(market, reference_data):
    staff = Api.of(market, None)
    for name, day, note in [
        ("Anno2004_12.xlsx", date(2004, 10, 31), "unknown_zones"),
        ("Anno 2026_12.xlsx", date(2026, 1, 2), "rounded"),
        ("20170224MGPTransiti.xml", date(2017, 2, 24), "contents"),
    ]:
        content = (reference_data / "gme-archive" / name).read_bytes()
        route = f"gme/results/?first_day={day}&last_day={day}"
        answer = staff.post(route, content, "application/octet-stream")
        assert (answer.status_code, answer.json()["notes"][0]["code"]) == (201, note)
    assert Session.objects.count() == 3
    assert prices_of(date(2026, 1, 2))["PUN"][36] == 119_321_818


def test_prices_from_before_the_first_rulebook_reach_entsoes_clients(market, client):
    accepted(send(f"{PRICES}20210830,1,10,11\n"))
    query = {"documentType": "A44", "in_Domain": "10Y1001A1001A73I"}
    query |= {"periodStart": "202108292200", "periodEnd": "202108302200"}
    answer = client.get("/entsoe/api", query | {"securityToken": market.token("ALFA")})
    assert b"<price.amount>11.000000<" in answer.content


def test_the_admins_dry_run_stores_nothing_and_its_exports_import_unchanged(market):
    admin, file = AdminClient(market.user(None)), f"{PRICES}{DAY},1,10,11\n"
    assert admin.dry_run("prices", file).context["result"].submission.stored_count == 2
    assert not Session.objects.exists()
    accepted(admin.import_file("prices", file))
    msd = "flowdate,hour,zone,volumespurchased,volumessold,maximumsellingprice\n"
    for others in (f"{LIMITS}{DAY},1,CNOR,NORD,1,2\n", f"{msd}{DAY},3,SUD,0,4.5,180\n"):
        accepted(admin.import_file("gme-series", others))
    exports = [admin.export("prices", "xlsx"), admin.export("gme-series")]
    assert plain(read(exports[0]) | read(exports[1])) == plain(standing_figures([DAY]))
    assert [admin.import_file("prices", each).stored_count for each in exports] == [0, 0]


def test_the_api_lists_prices_and_names_the_line_of_a_bad_file(market):
    staff = Api.of(market, None)
    assert staff.post("gme/results/", f"{PRICES}{DAY},1,10,11\n", "text/csv").status_code == 201
    (row,) = Api.of(market, "BETA").rows("prices/", day=DAY, zone="NORD")
    assert (row["is_imported"], row["price"][3:5]) == (True, ["11.000000", None])
    answer = staff.post("gme/results/", "<NewDataSet>\n<Prezzi>", "application/xml")
    assert (*refusal(answer), answer.json()["row"]) == (422, "malformed_xml", None, 2)
    assert refusal(staff.get("gme/results/", first_day=EVE))[0] == 404
    too_long = staff.get("gme/results/", first_day=date(2020, 1, 1), last_day=DAY)
    assert refusal(too_long) == (422, "bad_day", "last_day")


@pytest.fixture
def cleared(db):
    """In hour 1, SUD sells 20 MW at 90 over a full link, and NORD 30 at 100."""
    market = Market.small(at(EVE, 8))
    market.limits({("SUD", "CSUD"): 20, ("CSUD", "CNOR"): 99, ("CNOR", "NORD"): 99})
    header = "portfolio,side,minutes,period,quantity_mw,price\n"
    rows = "A_FARM,sell,60,1,40,90\nA_LOAD,buy,60,1,50,500\nA_GAS,sell,60,1,100,100\n"
    accepted(submit_offers(market.actor("ALFA"), upload(header + rows), DAY))
    market.advance(at(EVE, 12, 1))
    return market


def test_a_cleared_sessions_files_are_in_the_download_area_and_hold_its_result(cleared, client):
    client.force_login(cleared.user("BETA"))
    area = client.get(f"/downloads/{DAY}/").content.decode()
    first_hour = {}
    for dataset in ("prices", "volumes", "transits", "limits"):
        link = f"/gme/{DAY}/MGP/{dataset}/?first_day={DAY}&format=xml"
        assert (link.replace("&", "&amp;") in area) == (dataset in ("prices", "volumes"))
        first_hour |= {k[2:]: v[:, 0].tolist() for k, v in read(client.get(link).content).items()}
    assert first_hour["prices", "SUD", ""] == [90_000_000]
    assert first_hour["prices", "PUN", ""] == [100_000_000]
    assert first_hour["volumes", "NORD", ""] == [50_000, 30_000]
    assert first_hour["volumes", "TOTALE", ""] == [50_000, 50_000]
    assert first_hour["transits", "CSUD", "SUD"] == [-20_000]
    assert first_hour["limits", "SUD", "CSUD"][0] == 20_000
    assert "Cleared here" in client.get(f"/gme/{DAY}/MGP/transits/").content.decode()


def test_a_cleared_sessions_own_notifications_import_as_the_same_positions(cleared):
    notified = Api.of(cleared, "ALFA").client.get("/api/v1/pipe/notifications/", {"day": DAY})
    (file,) = unpack_all(as_upload(notified.content))
    later = date(2026, 3, 11)
    accepted(import_awards(STAFF, as_upload(file.content.replace(b">20260310<", b">20260311<"))))
    portfolios = ["A_FARM", "A_GAS", "A_LOAD"]
    imported_kw = commercial_positions(later, portfolios)
    assert imported_kw[:, 0].tolist() == [-20_000, -30_000, 50_000]
    assert imported_kw.tolist() == commercial_positions(DAY, portfolios).tolist()


def test_the_page_shows_imported_figures_in_the_readers_language(market, client):
    accepted(send(f"{PRICES}{DAY},1,1234.5,11\n"))
    user = market.user("BETA")
    user.language = "it"
    user.save()
    client.force_login(user)
    page = client.get(f"/gme/{DAY}/").content.decode()
    assert "1.234,50" in page
    assert "Importato dal GME" in page
    assert client.get(f"/gme/{DAY}/MGP/weather/").status_code == 404
    asked = {"first_day": DAY, "last_day": EVE, "format": "csv"}
    assert "last_day" in client.get(f"/gme/{DAY}/", asked).context["file_form"].errors
