from config.demo.fleet import BSP
from config.demo.guarantees import give_guarantees
from config.demo.registry import register
from guarantees.cover.models import AdjustmentRequest
from tests.guarantees.cover.stories import review_until
from tests.market import DAY, EVE, Market, at


def test_demo_leaves_only_the_bsp_with_an_open_adjustment_request(db):
    market = Market(at(EVE, 7))
    register(DAY)
    give_guarantees(EVE)
    assert not AdjustmentRequest.objects.exists()
    review_until(market, at(DAY, 9))
    request = AdjustmentRequest.objects.get()
    assert (request.operator_id, request.state) == (BSP, "open")
