from datetime import timedelta

import pytest

from markets.common.faults import Forbidden, Refused
from markets.common.models import Notice
from markets.registry.queries.fleet import all_units
from markets.registry.services import delegations
from nominations.models import Nomination
from tests.market import DAY, EVE, accepted, at, codes

pytestmark = pytest.mark.both_databases

LATER = DAY + timedelta(days=1)
LAST = DAY + timedelta(days=30)


def holder(day=DAY):
    return next(unit.holder for unit in all_units(day) if unit.code == "A_FARM")


def request(market, by="ALFA", portfolio="A_FARM", delegate="DELTA", first=DAY, last=LAST):
    return delegations.request_delegation(market.actor(by), portfolio, delegate, first, last)


def test_a_delegation_holds_only_once_accepted_and_only_on_its_days(market):
    pending = request(market)
    assert holder() == "ALFA"
    with pytest.raises(Forbidden):
        delegations.accept_delegation(market.actor("ALFA"), pending)
    delegations.accept_delegation(market.actor("DELTA"), pending)
    days = (EVE, DAY, LAST, LAST + timedelta(days=1))
    assert [holder(day) for day in days] == ["ALFA", "DELTA", "DELTA", "ALFA"]


def test_the_brp_loses_the_right_to_nominate_and_its_nominations_lapse(market):
    accepted(market.nominate("ALFA", {"A_FARM": 5, "A_GAS": 5}))
    market.delegate("A_FARM")
    assert [n.unit_id for n in Nomination.objects.current()] == ["A_GAS"]
    lapsed = Notice.objects.get(kind="nominations/lapsed")
    assert (lapsed.operator, lapsed.facts["units"]) == ("ALFA", ["A_FARM"])
    assert codes(market.nominate("ALFA", {"A_FARM": 5})) == ["no_title"]
    accepted(market.nominate("DELTA", {"A_FARM": 5}))


@pytest.mark.parametrize(
    ("wrong", "code"),
    [
        ({"delegate": "BETA"}, "already_delegated"),
        ({"by": "DELTA", "delegate": "BETA"}, "no_title"),
        ({"by": "FLEX", "portfolio": "A_FLEX"}, "no_title"),
        ({"portfolio": "B_GAS"}, "no_title"),
        ({"portfolio": "A_SUN", "delegate": "ALFA"}, "unknown_code"),
        ({"portfolio": "A_SUN", "first": EVE}, "bad_day"),
        ({"portfolio": "A_SUN", "first": LATER, "last": DAY}, "bad_day"),
    ],
)
def test_no_second_delegate_no_sub_delegation_and_none_by_a_bsp(market, wrong, code):
    market.delegate("A_FARM")
    with pytest.raises(Refused) as raised:
        request(market, **wrong)
    assert raised.value.faults[0].code == code


@pytest.mark.parametrize("party", ["ALFA", "DELTA"])
def test_either_party_ends_it_from_the_next_day_without_trades(market, party):
    delegation = market.delegate("A_FARM")
    market.positions({"A_FARM": -5})
    delegations.end_delegation(market.actor(party), delegation)
    assert (holder(DAY), holder(LATER)) == ("DELTA", "ALFA")
    assert request(market, delegate="BETA", first=LATER).state == "requested"


def test_a_declined_request_frees_the_portfolio_and_cannot_be_accepted(market):
    declined = delegations.decline_delegation(market.actor("DELTA"), request(market, first=LATER))
    with pytest.raises(Refused, match="no longer open"):
        delegations.accept_delegation(market.actor("DELTA"), declined)
    assert request(market, delegate="BETA").state == "requested"


def test_a_late_acceptance_does_not_reach_into_a_day_that_has_begun(market):
    pending = request(market)
    market.jump(at(DAY, 9))
    delegations.accept_delegation(market.actor("DELTA"), pending)
    assert (holder(DAY), holder(LATER)) == ("ALFA", "DELTA")


def test_a_change_of_brp_ends_it(market):
    delegation = market.delegate("A_FARM")
    accepted(market.nominate("DELTA", {"A_FARM": 5}))
    accepted(market.register("unit,brp,zone,type,min_mw,max_mw\nA_FARM,BETA,SUD,UnAP,0,40"))
    delegation.refresh_from_db()
    assert (delegation.state, delegation.ended_from, holder()) == ("ended", DAY, "BETA")
    assert Notice.objects.get(kind="nominations/lapsed").operator == "DELTA"
