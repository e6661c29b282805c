import numpy as np

from markets.common import clock
from markets.positions.links import capacity_left
from markets.positions.models import LinkUse
from markets.positions.services.ledger import open_session
from markets.registry.queries.links import link_limits
from markets.registry.services.links import submit_link_limits
from tests.market import DAY, STAFF, accepted, codes, upload

SOUTH, NORTH = ("NORD", "CNOR"), ("CNOR", "NORD")
HEADER = "from_zone,to_zone,minutes,period,limit_mw\n"


def test_a_limit_for_a_shorter_span_prevails_and_a_link_without_one_carries_nothing(market):
    rows = "NORD,CNOR,15,2,1\nNORD,CNOR,60,1,2\nNORD,CNOR,,,3\n"
    accepted(submit_link_limits(STAFF, upload(HEADER + rows), DAY))
    limits_kw = link_limits(DAY)
    assert limits_kw[SOUTH].tolist() == [2000, 1000, 2000, 2000] + [3000] * 92
    assert not limits_kw[NORTH].any()


def test_one_bad_limit_refuses_the_table(market):
    rows = "NORD,CNOR,15,1,5\nNORD,SICI,15,1,5\nNORD,CNOR,60,25,5\n"
    assert codes(submit_link_limits(STAFF, upload(HEADER + rows), DAY)) == [
        "unknown_link",
        "bad_period",
    ]
    assert not link_limits(DAY)[SOUTH].any()


def test_a_flow_uses_capacity_one_way_and_frees_as_much_the_other(market):
    market.limits({SOUTH: 100, NORTH: 50})
    before = clock.now()
    LinkUse.objects.create(
        session=open_session(DAY, "MGP", imported=False),
        from_zone_id="NORD",
        to_zone_id="CNOR",
        first_quarter=2,
        flow_kw=np.array([30_000]),
        effective_at=clock.now(),
    )
    assert capacity_left(DAY)[SOUTH][:3].tolist() == [100_000, 70_000, 100_000]
    assert capacity_left(DAY)[NORTH][:3].tolist() == [50_000, 80_000, 50_000]
    assert capacity_left(DAY, before)[SOUTH][1] == 100_000
    assert capacity_left(DAY, leaving_out=["MGP"])[SOUTH][1] == 100_000
