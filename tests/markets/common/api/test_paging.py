from urllib.parse import parse_qs, urlsplit

import pytest

from tests.api import Api, described, refusal


def follow(api, page):
    rows = page["results"]
    while page["next"]:
        page = described(api.client.get(page["next"])).json()
        rows = rows + page["results"]
    return rows


@pytest.mark.both_databases
@pytest.mark.parametrize(
    ("path", "limit"),
    [("units/", 2), ("positions/", 2), ("links/", 4), ("gates/", 40), ("runs/", 97)],
)
def test_pages_hold_each_row_once_and_in_order(market, path, limit):
    staff = Api.of(market, None)
    first = staff.get(path, limit=limit).json()
    assert len(first["results"]) == limit
    assert first["next"]
    assert follow(staff, first) == staff.rows(path, limit=10_000)


def test_row_added_between_pages_shifts_nothing(market):
    alfa = Api.of(market, "ALFA")
    for name in "ab":
        alfa.post("tokens/", {"name": name})
    first = alfa.get("tokens/", limit=1).json()
    alfa.post("tokens/", {"name": "later"})
    assert [row["name"] for row in follow(alfa, first)] == ["b", "a", "test"]


def test_cursor_belongs_to_its_list(market):
    alfa = Api.of(market, "ALFA")
    (cursor,) = parse_qs(urlsplit(alfa.get("zones/", limit=1).json()["next"]).query)["cursor"]
    assert refusal(alfa.get("units/", cursor=cursor)) == (400, "bad_cursor", "cursor")
