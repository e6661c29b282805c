import pytest
from django.urls import reverse

from markets.balancing import models, resources
from markets.balancing.services.secondary import submit_secondary_energy
from markets.common.tables import Upload, write_csv
from tests.market import DAY, accepted, at, upload
from tests.markets.balancing.site.building import STEPS


@pytest.fixture
def api(client, market):
    def call(operator, name, rows=None, **query):
        options = {
            "headers": {"Authorization": f"Bearer {market.token(operator)}"},
            "query_params": {"day": DAY, **query},
        }
        if rows is None:
            return client.get(reverse(f"api:{name}"), **options).json()["results"]
        return client.post(reverse(f"api:{name}"), {"rows": rows}, "application/json", **options)

    return call


@pytest.fixture
def whole_day(sold):
    accepted(sold.command("03:00", "03:00", 10))
    sold.advance(at(DAY, 4))
    text = "unit,period,up_mwh,down_mwh\nA_FLEX,4,2,0"
    accepted(submit_secondary_energy(sold.terna, upload(text), DAY))
    accepted(sold.awards("MSD2,A_FLEX,14,70,"))
    return sold


def test_api_takes_offers_as_series_and_in_part_when_told(day, api):
    rows = []
    for step, value in STEPS.items():
        (scope, purpose), (quantity, price) = step.split(","), value.split(",")
        prices = [price, None if scope == "AC" else price]
        row = {"unit": "A_FLEX", "scope": scope, "purpose": purpose, "price": prices}
        rows.append(row | ({"quantity_mw": quantity} if quantity else {}))
    assert api("FLEX", "balancing-offers", rows).json()["code"] == "start_up_missing"
    assert (
        api("FLEX", "balancing-offers", rows, all_or_nothing="false").json()["status"] == "Partial"
    )
    standing = api("FLEX", "balancing-offers")
    assert [row["period"] for row in standing] == [1] * len(STEPS)
    assert api("FLEX", "balancing-offers", standing).json()["status"] == "Accept"


def test_api_gives_the_bsp_its_day_and_its_brp_nothing(whole_day, api):
    (programme,) = api("FLEX", "binding-programmes")
    assert (programme["pmsd_mw"][2], programme["commanded_mw"][20]) == ("75.000", "70.000")
    (statement,) = api("FLEX", "balancing-statements")
    assert (statement["msd_eur"], statement["lines"][0]["amount_eur"]) == ("1600.00", "1000.00")
    assert "MESSAGGIO DI COMANDO" in api("FLEX", "balancing-commands")[0]["message"]
    private = "balancing-results balancing-statements balancing-commands binding-programmes"
    for name in [*private.split(), "balancing-offers", "technical-data", "secondary-energy"]:
        assert api("FLEX", name, unit="A_FLEX"), name
        assert api("ALFA", name) == [], name
    assert api("TERNA", "balancing-sessions")[0]["decided_by"] == "selected"
    assert api("BETA", "msd-totals", zone="SUD")[8]["volumessold"] == "15.000000"
    assert api("BETA", "mb-totals", zone="SUD")[-2]["volumessoldnotrevoked"] == "2.0000"


def test_every_page_and_its_files_open_in_both_languages(whole_day, client, market):
    pages = [("offers",), ("market-offers", "MB"), ("market-offers", "predefined"), ("results",)]
    pages += [("programmes",), ("statement",), ("totals",), ("market-totals", "MB")]
    of_terna = ["technical-data", "needs", "results", "commands", "secondary-energy"]
    tables = ["", "steps-", "commands-", "hours-"]
    for operator, language, own in [
        ("FLEX", "it", pages),
        ("TERNA", "en", [("terna",), *(("terna-table", kind) for kind in of_terna)]),
    ]:
        user = market.user(operator)
        user.language = language
        user.save()
        client.force_login(user)
        for name, *more in own:
            url = reverse(f"balancing:{name}", args=[DAY, *more])
            assert client.get(url).status_code == 200, url
            for table in tables[1:] if name == "results" else tables[:1]:
                assert "csv" in client.get(url, {f"{table}download": "csv"})["Content-Type"], url


def test_ternas_tabs_have_their_names(client, market):
    client.force_login(market.user("TERNA"))
    page = client.get(reverse("balancing:terna", args=[DAY])).text
    assert ">Technical data</a>" in page
    assert ">Secondary energy</a>" in page


def test_totals_download_with_the_columns_of_gme(whole_day, client, market, reference_data):
    client.force_login(market.user("BETA"))
    for name, file in [("MSD", "MSD_ME_MSDExAnteResults"), ("MB", "MB_ME_MBResults")]:
        url = reverse("balancing:market-totals", args=[DAY, name])
        theirs = (reference_data / "gme" / f"{file}_2025-12-20.csv").read_text().splitlines()[0]
        assert client.get(url, {"download": "csv"}).text.splitlines()[0] == theirs


def test_admin_shows_every_row(whole_day, client, market):
    client.force_login(market.user(None))
    for name in set(models.__all__) - {"OfferKind", "Source", "UnitResult"}:
        row = getattr(models, name).objects.last()
        for page, args in (("changelist", []), ("change", [row.pk])):
            url = reverse(f"admin:balancing_{name.lower()}_{page}", args=args)
            assert client.get(url).status_code == 200, url


def test_export_imports_unchanged(whole_day):
    for model, resource in [
        (models.TernaResult, resources.AwardResource()),
        (models.SecondaryUse, resources.SecondaryResource()),
        (models.BalancingCommand, resources.CommandResource()),
    ]:
        exported = write_csv(resource.header, resource.rows(model.objects))
        accepted(resource.submit(whole_day.terna, Upload("export.csv", exported)))
        assert write_csv(resource.header, resource.rows(model.objects)) == exported
