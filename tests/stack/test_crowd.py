"""The process for orders: killed in a commit, cut off from its database, and overrun."""

import os
import signal
import socket
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager
from http.client import HTTPResponse

import pytest
from django.db import connection
from redis import Redis

from markets.continuous.models import Order
from markets.continuous.services.audit import audit_day
from markets.positions.links import capacity_left
from tests.market import DAY, EVE, at
from tests.markets.continuous.desk import HOLDERS, Desk, position_mw
from tests.processes import eventually
from tests.stack.client import send, sleep_until
from tests.stack.gates import approach, checked_kw, final_check
from tests.stack.test_front_door import stopped

pytestmark = pytest.mark.postgresql_only

# As `deploy/nginx.conf` has them.
MOST_ORDERS, MOST_READS = 256, 128


def order_of(portfolio, side, mw, price, period=60):
    terms = {"portfolio": portfolio, "side": side, "quantity_mw": mw, "price": price}
    return terms | {"day": DAY, "minutes": 15, "period": period}


@contextmanager
def commits_held():
    """A commit of orders stops halfway, until the block ends. Gives a wait for its server's id."""
    with closing(connection.get_new_connection(connection.get_connection_params())) as holder:
        holder.autocommit = True
        holder.execute(
            "CREATE OR REPLACE FUNCTION held() RETURNS trigger LANGUAGE plpgsql"
            " AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(17); RETURN NULL; END';"
            " CREATE CONSTRAINT TRIGGER held AFTER INSERT ON continuous_event"
            " INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION held()"
        )
        holder.execute("SELECT pg_advisory_lock(17)")
        waiting = (
            "SELECT pid FROM pg_stat_activity"
            " WHERE datname = current_database() AND query = 'COMMIT' AND wait_event = 'advisory'"
        )
        try:
            yield lambda: eventually(lambda: holder.execute(waiting).fetchone())[0]
        finally:
            holder.execute("SELECT pg_advisory_unlock(17)")
            holder.execute("DROP FUNCTION held CASCADE")


def test_faults_in_a_groups_commit_lose_no_order_double_none_and_overspend_nothing(stack):
    desk = Desk.open(booked_eur=400)
    desk.limits({("NORD", "CNOR"): 6, ("CNOR", "CSUD"): 50})
    tokens = {letter: desk.token(operator) for letter, operator in HOLDERS.items()}
    port = stack.web(CONGRUA_WEB_PROCESSES="1")
    # Each round asks for 20 of A_SUN's 50 MW, 4 of the link's 6 MW and 150 € of BETA's 400.
    terms = [("A_SUN", "sell", 5, 50)] * 4 + [
        ("B_SOUTH", "buy", 2, 50),
        ("B_LOAD", "buy", 4, 50),
    ] * 2
    answers = {}

    def enter(key):
        order = order_of(*terms[key[1]])
        headers = {"Idempotency-Key": f"{key[0]}-{key[1]}"}
        token = tokens[order["portfolio"][0]]
        answers[key] = send(port, token, "xbid-orders/", order, headers=headers)

    def send_round(pool, name):
        return [pool.submit(enter, (name, number)) for number in range(len(terms))]

    with ThreadPoolExecutor(len(terms)) as pool:
        wait(send_round(pool, "calm"))
        with commits_held() as in_commit:
            sent = send_round(pool, "killed")
            in_commit()
            assert not any(each.done() for each in sent)
            (process,) = stack.processes[-1].web_processes(for_orders=True)
            os.kill(process, signal.SIGKILL)
            Redis.from_url(stack.redis_url).flushall()
            wait(sent)
        # The server went through with the commit, and nobody was told.
        assert Order.objects.count() > len(terms)
        with commits_held() as in_commit, connection.cursor() as cursor:
            sent = send_round(pool, "cut-off")
            cursor.execute("SELECT pg_terminate_backend(%s, 10000)", [in_commit()])
    unanswered = {key for key, answer in answers.items() if answer.status >= 500}
    assert {name for name, _ in unanswered} == {"killed", "cut-off"}
    assert {answers[key].body["code"] for key in unanswered} == {"no_answer"}

    with connection.cursor() as cursor:
        # As a minute later, when the dead process's leases have run out.
        cursor.execute("UPDATE api_idempotencykey SET held_until = now() WHERE status IS NULL")
    for key in [*unanswered, *(("after", number) for number in range(len(terms)))]:
        eventually(lambda key=key: enter(key) or answers[key].status != 503)
    stack.outage()

    outcomes = {answer.body.get("code", answer.status) for answer in answers.values()}
    assert outcomes == {201, "over_margin", "over_cover"}
    acknowledged = [answer.body["id"] for answer in answers.values() if answer.status == 201]
    assert sorted(acknowledged) == sorted(Order.objects.values_list("pk", flat=True))
    asked_kw = {"sell": 0, "buy": 0}
    for order in Order.objects.all():
        asked_kw[order.side] += order.left_kw + order.traded_kw
    # 400 € buy 32 MW for a quarter of an hour at 50 €.
    assert asked_kw["sell"] == 50_000
    assert 30_000 <= asked_kw["buy"] <= 32_000
    assert (position_mw("B_SOUTH"), capacity_left(DAY)["NORD", "CNOR"][59]) == (6, 0)
    assert list(audit_day(DAY)) == []


def test_beyond_its_queue_the_site_answers_503_and_a_gate_waits_for_the_timely_order(stack):
    desk = Desk.open()
    desk.advance(at(EVE, 22, 50))
    desk.order("A_GAS", "sell", 5, 50, period=2)
    token = desk.token("BETA")
    stack.worker()
    stack.beat()
    port = stack.web(CONGRUA_WEB_PROCESSES="1")
    web = stack.processes[-1]

    def overrun(request, count):
        """The answer to one more than `count` requests that wait."""
        for _ in range(count + 1):
            line = lines.enter_context(socket.create_connection(("127.0.0.1", port), timeout=30))
            line.sendall(request.encode())
        answer = HTTPResponse(line)
        answer.begin()
        return answer.status, answer.getheader("Retry-After"), answer.read().decode()

    with ExitStack() as lines, stopped(web.web_processes()[0]):
        status, retry_after, page = overrun("GET / HTTP/1.0\r\n\r\n", MOST_READS)
        assert (status, retry_after, "The site is busy" in page) == (503, "1", True)

    (for_orders,), purchase = (
        web.web_processes(for_orders=True),
        order_of("B_LOAD", "buy", 5, 50, 2),
    )
    gate = approach(desk, 1, 3)
    with ThreadPoolExecutor() as pool:
        with ExitStack() as lines, stopped(for_orders):
            timely = pool.submit(send, port, token, "xbid-orders/", purchase)
            rows = {"rows": [{"unit": "B_GAS", "period": 1, "nomination_mw": 20}]}
            assert send(port, token, f"nominations/?day={DAY}", rows).status == 201
            status, retry_after, problem = overrun(
                "POST /api/v1/xbid-orders/ HTTP/1.0\r\nContent-Length: 0\r\n\r\n", MOST_ORDERS
            )
            assert (status, retry_after, '"code": "busy"' in problem) == (503, "1", True)
            sleep_until(gate + 2)
            assert not checked_kw(1)
        assert timely.result().body["state"] == "filled"
    assert stack.until(lambda: checked_kw(1))["B_GAS"] == 20_000
    assert Order.objects.get(side="buy").entered_at < final_check(1).get().due_at
