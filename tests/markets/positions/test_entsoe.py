from datetime import date

import numpy as np
import pytest

from markets.common import clock
from markets.positions.prices import publish_prices
from markets.positions.services.ledger import open_session
from tests.entsoe import texts, valid

NORD = "10Y1001A1001A73I"


@pytest.fixture
def ask(market, client, reference_data):
    session = open_session(date(2026, 10, 25), "MGP", imported=False)
    publish_prices(session, {"NORD": np.arange(100) * 1_000_001 - 1_000_001}, clock.now())
    query = {
        "securityToken": market.token("ALFA"),
        "documentType": "A44",
        "in_Domain": NORD,
        "out_Domain": NORD,
        "periodStart": "202610242200",
        "periodEnd": "202610252300",
    }

    def get(**changes):
        answer = client.get("/entsoe/api", query | changes)
        return answer.status_code, valid(answer.content, reference_data)

    return get


def test_the_long_day_has_a_hundred_exact_prices_between_its_instants_in_utc(ask):
    _, publication = ask()
    prices = texts(publication, "TimeSeries/Period/Point/price.amount")
    assert (len(prices), prices[:3]) == (100, ["-1.000001", "0.000000", "1.000001"])
    assert texts(publication, "TimeSeries/Period/timeInterval/start") == ["2026-10-24T22:00Z"]
    assert texts(publication, "TimeSeries/Period/timeInterval/end") == ["2026-10-25T23:00Z"]


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        ({"securityToken": "wrong"}, 401, "securityToken"),
        ({"documentType": "A65"}, 400, "A44"),
        ({"in_Domain": "10YFR-RTE------C"}, 400, "in_Domain"),
        ({"periodEnd": "tomorrow"}, 400, "periodEnd"),
        ({"periodEnd": "202610242200"}, 200, "No matching data found"),
        ({"offset": "100"}, 200, "No matching data found"),
    ],
)
def test_any_other_answer_is_an_acknowledgement_with_its_cause(ask, change, status, words):
    answered, acknowledgement = ask(**change)
    assert answered == status
    assert words in texts(acknowledgement, "Reason/text")[0]
