from datetime import timedelta

from guarantees.accounts.queries.own import accounts_of
from guarantees.accounts.services.delegations import end_delegation, grant_delegation
from tests.guarantees.accounts.desk import refusal
from tests.market import DAY, accepted, codes

LAST = DAY + timedelta(days=9)


def grant(desk, to="DELTA", first_day=DAY, **what):
    return grant_delegation(desk.actors["ALFA"], to, first_day, LAST, **what)


def margins_mw(desk, operator, day=DAY):
    return {
        each.account: (each.sale_margin_kw[0] / 1000, each.purchase_margin_kw[0] / 1000)
        for each in accounts_of(desk.actors[operator], day)
    }


def test_a_pumping_portfolio_gives_its_down_margin_to_the_withdrawal_account(desk):
    assert margins_mw(desk, "ALFA") == {
        "injection": (490, 0),
        "withdrawal": (0, 150),
        "storage": (20, 20),
        "blank": (0, 0),
    }


def test_a_delegated_account_takes_what_is_not_given_by_share(desk):
    grant(desk, "BETA", portfolio="A_GAS", share=2500)
    grant(desk, account="injection")
    sales_mw = [margins_mw(desk, code)["injection"][0] for code in ("ALFA", "BETA", "DELTA")]
    assert sales_mw == [0, 350, 440]
    assert margins_mw(desk, "ALFA")["withdrawal"] == (0, 150)
    assert margins_mw(desk, "ALFA", LAST + timedelta(days=1))["injection"] == (490, 0)


def test_the_shares_of_a_portfolio_sum_to_one_at_most(desk):
    grant(desk, first_day=LAST, portfolio="A_GAS", share=6000)
    assert refusal(grant, desk, "BETA", portfolio="A_GAS", share=4001).code == "already_delegated"
    assert grant(desk, "BETA", portfolio="A_GAS", share=4000).pk
    assert refusal(grant, desk, portfolio="B_GAS").code == "no_title"


def test_a_request_may_use_a_delegated_margin_only_on_its_days(desk):
    grant(desk, portfolio="A_GAS", share=5000)
    beyond = LAST + timedelta(days=1)
    assert refusal(desk.request, -1, by="DELTA", last_day=beyond).facts["day"] == str(beyond)
    desk.contract(-100, by="DELTA")
    accepted(desk.offer("A_GAS,sell,60,1,100,0", by="DELTA"))
    assert codes(desk.offer("A_SUN,sell,60,1,1,0", by="DELTA")) == ["no_title"]


def test_a_margin_on_which_transactions_rest_cannot_be_given_away(desk):
    desk.request(-400)
    assert refusal(grant, desk, portfolio="A_GAS", share=5000).facts["excess_mw"] == "10.000"
    assert margins_mw(desk, "DELTA")["injection"] == (0, 0)


def test_a_delegation_ends_after_the_last_transaction_that_rests_on_it(desk):
    delegation = grant(desk, account="injection")
    desk.contract(-10, by="DELTA", first_day=DAY + timedelta(days=2))
    free_day = DAY + timedelta(days=3)
    assert end_delegation(desk.actors["ALFA"], delegation).ended_from == free_day
    assert margins_mw(desk, "DELTA", free_day)["injection"] == (0, 0)
    assert refusal(end_delegation, desk.actors["DELTA"], delegation).code == "wrong_state"
