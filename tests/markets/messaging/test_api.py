import pytest

from tests.api import Api
from tests.market import DAY, at


@pytest.mark.both_databases
def test_notice_is_in_words_and_unread_until_marked(market):
    market.delegate("A_GAS")
    alfa = Api.of(market, "ALFA")
    (notice,) = alfa.rows("notices/", unread="true", kind="registry/delegation")
    assert "A_GAS" in notice["subject"] + notice["body"]
    marked = alfa.post("notices/read/", {"ids": [notice["id"], 10**30]})
    assert marked.json() == {"marked_count": 1}
    assert alfa.rows("notices/", unread="true") == []
    assert alfa.rows("notices/")[0]["read_at"]


def test_acknowledgements_filter_by_status_and_time(market):
    good = market.nominate("ALFA", {"A_GAS": 10})
    bad = market.nominate("ALFA", {"B_GAS": 10})
    alfa = Api.of(market, "ALFA")
    assert [row["id"] for row in alfa.rows("submissions/")] == [bad.pk, good.pk]
    assert [row["id"] for row in alfa.rows("submissions/", status="Accept")] == [good.pk]
    assert alfa.rows("submissions/", received_from=at(DAY, 0).isoformat()) == []
