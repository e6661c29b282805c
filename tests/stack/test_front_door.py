"""`deploy/start web`: nginx, gunicorn behind it, and the watcher of the queue between them."""

import json
import os
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import datetime
from http.client import HTTPConnection

import pytest
import requests
from axes.models import AccessAttempt
from django.db import connection
from django.urls import reverse

from markets.common.tables import limits
from nominations.models import Nomination
from tests.market import DAY, EVE, Market, at
from tests.processes import eventually, is_listening
from tests.stack.client import send, sleep_until
from tests.stack.gates import approach, checked_kw, final_check, real_time

pytestmark = pytest.mark.postgresql_only

NOMINATIONS = f"nominations/?day={DAY}"
ROW = b"unit,period,nomination_mw\nB_GAS,1,20\n"


@pytest.fixture
def market(transactional_db):
    return Market.small(at(EVE, 22, 50))


def stamp(answer):
    assert answer.status == 201, answer.body
    return real_time(datetime.fromisoformat(answer.body["received_at"]))


@contextmanager
def stopped(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


@contextmanager
def tokens_locked():
    """A web process that takes up a request stays with it. Gives a wait for the first to do so."""
    waiting = "SELECT 1 FROM pg_locks WHERE relation = 'registry_token'::regclass AND NOT granted"
    with closing(connection.get_new_connection(connection.get_connection_params())) as holder:
        holder.execute("LOCK TABLE registry_token")
        yield lambda: eventually(lambda: holder.execute(waiting).fetchone())


def test_the_stamp_is_the_last_byte_whatever_the_client_says_and_however_long_it_waits(
    stack, market
):
    port, token = stack.web(CONGRUA_WEB_PROCESSES="1"), market.token("BETA")
    (process,) = stack.processes[-1].web_processes()
    began = time.time()
    forged = {name: str(began - 60) for name in ("X-Received-At", "x-received-at", "X_Received_At")}
    # Large enough for nginx to keep it in a file.
    table = ROW + b"\n" * limits.MEGABYTE
    with ThreadPoolExecutor() as pool:
        with stopped(process):
            sent = [
                pool.submit(
                    send, port, token, NOMINATIONS, body, last_byte_at=began + 1, headers=forged
                )
                for body in (ROW, table)
            ]
            sleep_until(began + 3)
        for answer in (each.result() for each in sent):
            # nginx counts in milliseconds.
            assert answer.sent_from - 0.002 < stamp(answer) < began + 3


def test_a_gate_waits_for_the_queue_though_the_process_that_serves_it_is_killed(stack, market):
    stack.worker()
    stack.beat()
    port, token = stack.web(CONGRUA_WEB_PROCESSES="1"), market.token("BETA")
    web, other = stack.processes[-1], market.token("ALFA")
    gate = approach(market, 1, seconds=3)
    with ThreadPoolExecutor() as pool:
        with tokens_locked() as await_request:
            lost = pool.submit(send, port, other, "notices/read/", {})
            await_request()
            queued = pool.submit(send, port, token, NOMINATIONS, ROW)
            stack.until(lambda: final_check(1).get().first_queued_at)
            os.kill(*web.web_processes(), signal.SIGKILL)
            assert (lost.result().status, lost.result().body["code"]) == (502, "no_answer")
            sleep_until(time.time() + 1)
            assert not checked_kw(1)
        assert stamp(queued.result()) < gate
    assert stack.until(lambda: checked_kw(1))["B_GAS"] == 20_000
    assert "gave up" not in "".join(process.output() for process in stack.processes)


def test_a_stop_closes_the_port_and_answers_what_has_arrived(stack, market):
    port, token = stack.web(CONGRUA_WEB_PROCESSES="1"), market.token("BETA")
    web = stack.processes[-1]
    (first,) = web.web_processes()
    web.popen.send_signal(signal.SIGHUP)
    stack.until(lambda: first not in web.web_processes())
    with ThreadPoolExecutor() as pool:
        with tokens_locked() as await_request:
            sent = [pool.submit(send, port, token, NOMINATIONS, ROW) for _ in range(3)]
            await_request()
            time.sleep(0.5)
            web.popen.terminate()
            stack.until(lambda: not is_listening(port))
        assert [each.result().status for each in sent] == [201] * 3
    assert web.popen.wait(60) == 0
    with pytest.raises(ProcessLookupError):
        stack.until(lambda: os.killpg(web.popen.pid, 0))


def test_nginx_leaves_the_sites_answers_addresses_and_secrets_as_they_were(stack, market):
    port, token = stack.web(CONGRUA_WEB_PROCESSES="1"), market.token("BETA")

    def oversized(path, **headers):
        with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as line:
            length = {"Content-Length": str(2 * limits.MAX_BYTES), "Accept-Language": "it"}
            line.request("POST", path, b"", length | headers)
            response = line.getresponse()
            return response.status, response.read().decode()

    status, text = oversized(f"/api/v1/{NOMINATIONS}&a=secret", Authorization=f"Bearer {token}")
    assert (status, json.loads(text)["code"]) == (413, "too_large")
    status, text = oversized(reverse("login"))
    assert (status, "200 MB" in text, 'lang="it"' in text) == (413, True, True)
    log = stack.until(lambda: "too large body" in (said := stack.processes[-1].output()) and said)
    assert "secret" not in log

    # Refused before its body is read.
    refused = {send(port, "wrong", NOMINATIONS, ROW * 200_000).status for _ in range(30)}
    assert refused == {401}

    with requests.Session() as browser:
        browser.trust_env = False
        login = f"http://127.0.0.1:{port}{reverse('login')}"
        form = {"username": "x", "password": "y"}
        form["csrfmiddlewaretoken"] = browser.get(login).cookies["csrftoken"]
        forged = {"X-Real-IP": "192.0.2.7", "X-Forwarded-For": "192.0.2.7"}
        assert browser.post(login, form, headers=forged).status_code == 200
    assert AccessAttempt.objects.get().ip_address == "127.0.0.1"


def test_without_nginx_the_site_serves_says_so_and_believes_no_header(stack, market):
    port = stack.web(CONGRUA_NGINX="/nowhere", CONGRUA_BEHIND_NGINX="1", CONGRUA_WEB_PROCESSES="1")
    token, forged = market.token("BETA"), {"X-Received-At": str(time.time() - 60)}
    answer = send(port, token, NOMINATIONS, ROW, last_byte_at=time.time() + 1, headers=forged)
    assert stamp(answer) > answer.sent_from
    assert "Serving without nginx" in stack.processes[-1].output()

    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as line:
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "text/csv"}
        line.request(
            "POST", f"/api/v1/{NOMINATIONS}", ROW[:-2], headers | {"Content-Length": len(ROW)}
        )
        line.sock.shutdown(socket.SHUT_WR)
        assert json.load(line.getresponse())["code"] == "incomplete_body"
    assert Nomination.objects.get().quantity_kw[0] == 20_000
