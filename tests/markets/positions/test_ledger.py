import pytest

from markets.common.faults import Forbidden
from markets.positions.models import Trade
from markets.positions.queries import commercial_positions
from markets.positions.services.imports import import_positions
from markets.positions.services.ledger import open_session
from tests.market import DAY, STAFF, accepted, codes, upload

pytestmark = pytest.mark.both_databases

HEADER = "session,portfolio,minutes,period,position_mw\n"


def send(rows):
    return import_positions(STAFF, upload(HEADER + rows), DAY)


def position_kw(quarters):
    return commercial_positions(DAY, ["A_GAS"])[0, :quarters].tolist()


def test_the_position_adds_up_all_sessions_and_lengths(market):
    accepted(send("MGP,A_GAS,60,1,-10\nmi-a1,A_GAS,15,2,4\nMI-XBID,A_GAS,30,3,-1.5"))
    assert position_kw(7) == [-10_000, -6_000, -10_000, -10_000, -1_500, -1_500, 0]


def test_a_correction_is_a_reversal_and_a_repeat_is_nothing(market):
    market.positions({"A_GAS": -10}, periods=[1, 2])
    for _ in range(2):
        market.positions({"A_GAS": -30}, periods=[2])
    first, reversal, _ = Trade.objects.order_by("id")
    assert (reversal.reverses, first.quantity_kw[1]) == (first, -10_000)
    assert position_kw(3) == [-10_000, -30_000, 0]


def test_a_trade_records_who_held_the_portfolio(market):
    market.delegate("A_FARM")
    market.positions({"A_FARM": -10})
    assert Trade.objects.get().holder_id == "DELTA"


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("MGP,A_GAZ,15,1,-1", "unknown_code"),
        ("MI9,A_GAS,15,1,-1", "unknown_code"),
        ("MGP,A_GAS,20,1,-1", "bad_length"),
        ("MGP,A_GAS,60,25,-1", "no_such_period"),
        ("MI-A3,A_GAS,15,48,-1", "not_covered"),
        ("MI-A2,A_GAS,15,1,-1", "session_taken"),
        (",A_SUN,,1,-2", "duplicate"),
    ],
)
def test_one_bad_row_refuses_the_import(market, row, code):
    open_session(DAY, "MI-A2", imported=False)
    assert codes(send(f"MGP,A_SUN,15,1,-1\n{row}")) == [code]
    assert not Trade.objects.exists()


def test_outside_a_sandbox_only_staff_import_positions(market, settings):
    settings.CONGRUA_SANDBOX = False
    with pytest.raises(Forbidden):
        import_positions(market.actor("ALFA"), upload(HEADER + "MGP,A_GAS,15,1,-1"), DAY)
