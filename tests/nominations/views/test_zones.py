from django.urls import reverse

from tests.api import Api
from tests.market import DAY
from tests.nominations.stories import oversell_in_sud


def lines(market, operator):
    rows = Api.of(market, operator).rows("zone-positions/", day=DAY)
    return [(row["zone"], row["line"], *map(float, row["power_mw"][:2])) for row in rows]


def test_each_session_adds_to_the_sale_that_the_nominations_are_held_to(market, client):
    oversell_in_sud(market)
    market.positions({"A_GAS": 5, "A_SUN": -7}, [2])
    assert lines(market, "ALFA") == [
        ("NORD", "MGP", 0, 2),
        ("NORD", "MI-A1", 0, 80),
        ("NORD", "net-sale", 0, 82),
        # A_GAS nominates 50 MW, and A_SUN's sale stands in for its nomination.
        ("NORD", "nominated", 0, 57),
        ("NORD", "difference", 0, -25),
        ("SUD", "MGP", 61, 0),
        ("SUD", "net-sale", 61, 0),
        ("SUD", "nominated", 137, 0),
        ("SUD", "difference", 76, 0),
    ]
    client.force_login(market.user("ALFA"))
    file = client.get(reverse("nominations:zones", args=[DAY]), {"download": "csv", "zone": "NORD"})
    assert file.text.splitlines()[-1].startswith(
        f"{DAY},difference,ALFA,NORD,injection,-6.250,0.000,-25"
    )


def test_a_delegate_sees_its_portfolio_and_a_bsp_no_trades(market):
    oversell_in_sud(market)
    assert [line[1:3] for line in lines(market, "DELTA")] == [
        ("MGP", 11),
        ("net-sale", 11),
        ("nominated", 27),
        ("difference", 16),
    ]
    assert lines(market, "FLEX") == []
