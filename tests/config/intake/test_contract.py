"""What every kind of document promises, through every one of its doors."""

import json
import re
import time
from contextlib import contextmanager
from datetime import timedelta

import pytest
from django.db import transaction
from django.urls import reverse

from markets.common.intake.kinds import all_kinds
from markets.common.intake.middleware import ENVIRON_KEY
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.messaging.webhooks.models import Delivery, Webhook
from markets.registry.models import Operator
from markets.registry.services.operators import suspend
from tests.api import Api
from tests.config.intake.cases import CASES
from tests.config.intake.doors import doors
from tests.market import DAY, STAFF, accepted, upload
from tests.markets.messaging.pipe.files import FA
from tests.processes import ROOT

A_MOMENT = timedelta(milliseconds=200)
# How long a request waits for a web process, in these tests.
QUEUED = timedelta(seconds=30)


class Trial:
    """One door of one kind. Each `holds_…` is a clause of the contract."""

    def __init__(self, market, kind, case, door):
        self.market, self.kind, self.case, self.door = market, kind, case, door
        self.first, self.second, self.third = case.values
        self.here, self.there = case.slots

    def holds_that_it_says_what_happened(self):
        sent = self.send((self.case.code, self.here, self.first))
        assert (sent.status, sent.kind) == ("Accept", self.kind.name)
        assert self.shows(self.first)
        assert sent.flow_days == [[str(DAY), str(DAY)]] * self.case.has_days
        assert tuple(sent.subjects) == (self.case.subjects or (self.case.code,))
        assert (sent.revoked_count, sent.unchanged_count) == (0, 0)
        kept = self.download("document", sent)
        if self.door.name == "PIPE":
            assert self.case.pipe(self.case.code, self.here, self.first).encode() in kept
        else:
            assert kept == self.case.text((self.case.code, self.here, self.first)).encode()
        if self.kind.replaces:
            again = self.send((self.case.code, self.here, self.first))
            assert (again.status, again.unchanged_count) == ("Accept", self.rows_of_an_item)

    def holds_that_the_arrival_decides(self):
        assert bool(self.case.gate) == bool(self.kind.gates)
        if not self.case.gate:
            return
        with undone():
            sent = self.arriving(self.case.gate - A_MOMENT)
            assert sent.status == "Accept"
            assert self.case.gate - 2 * A_MOMENT < sent.received_at < self.case.gate
        self.assert_refused(self.arriving(self.case.gate + A_MOMENT), "gate_closed")
        assert not self.shows(self.first)

    def holds_under_suspension(self):
        if self.case.sender not in (None, "TERNA"):
            suspend(STAFF, Operator.objects.get(code=self.case.sender), "Short of cover")
            sent = self.send((self.case.code, self.here, self.first))
            if self.case.barred_by_suspension:
                self.assert_refused(sent, "suspended")
            assert self.shows(self.first) != self.case.barred_by_suspension

    def holds_that_all_faults_come_in_one_answer(self):
        # An unknown zone in GME's files is left out, and is no fault.
        # The rows of a session's result are one item, which stops at its first fault.
        is_one_item = self.door.by_item and self.kind.name == "balancing-results"
        if self.kind.layout.columns and not is_one_item:
            invalid = (self.case.unknown, self.there, self.second)
            sent = self.send((self.case.code, self.here, self.case.unreadable), invalid)
            faults = self.faults(sent)
            if self.door.name == "PIPE" and self.kind.name == "pce-request":
                faults = [fault for each in self.filed for fault in each.faults]
            assert len(set(map(self.item_of, faults))) == 2, faults
            assert not self.shows(self.second)

    def holds_that_a_fault_refuses_all_or_its_own(self):
        if not self.kind.layout.columns:
            return
        sound, faulty = self.first, self.second
        self.send((self.case.code, self.here, sound), (self.case.unknown, self.there, faulty))
        # A session's result is one item. A request is one always.
        stands = self.door.by_item and self.kind.name != "balancing-results"
        assert self.shows(sound) == (stands or self.kind.name == "pce-request")
        assert not self.shows(faulty)

    def holds_that_a_stale_page_overwrites_nothing(self):
        if not (self.kind.replaces and self.door.has_page):
            return
        with undone():
            click = self.door.open([(self.case.code, self.here, self.first)])
            self.colleague_sends(self.here)
            self.assert_refused(self.outcome(click), "changed_meanwhile")
            assert self.shows(self.third)
            assert not self.shows(self.first)
            assert self.send((self.case.code, self.here, self.first)).status == "Accept"
        if self.kind.replaces.versions and self.kind.name != "balancing-results":
            click = self.door.open([(self.case.code, self.here, self.first)])
            self.colleague_sends(self.there)
            assert self.outcome(click).status == "Accept"
            assert self.shows(self.first)
            assert self.shows(self.third)

    def holds_that_a_version_is_never_overtaken(self):
        if self.kind.replaces and self.kind.gates:
            click = self.door.open([(self.case.code, self.here, self.first)])
            arrived = time.time()
            self.colleague_sends(self.here)
            self.assert_refused(self.outcome(click, arrived), "changed_meanwhile")
            assert self.shows(self.third)

    def send(self, *items):
        return self.outcome(self.door.open(items))

    def arriving(self, instant):
        """It arrives then, and is served once the gate has long closed."""
        click = self.door.open([(self.case.code, self.here, self.first)])
        self.market.jump(instant + QUEUED)
        return self.outcome(click, time.time() - QUEUED.total_seconds())

    def outcome(self, click, arrived=None):
        """The acknowledgement, held to its FA and its event, or else what a dry run said."""
        earlier = Submission.objects.latest("id").pk
        self.door.client.defaults[ENVIRON_KEY] = arrived
        said = click()
        del self.door.client.defaults[ENVIRON_KEY]
        self.filed = list(Submission.objects.filter(pk__gt=earlier, kind=self.kind.name))
        if not self.filed:
            assert self.door.tries_first, said.content
            return said
        for each in self.filed:
            fa = FA(self.download("fa", each))
            assert fa.status == each.status
            assert fa.reasons == [each.faults[0].code if each.faults else None]
            events = [json.loads(body) for body in Delivery.objects.values_list("body", flat=True)]
            told = [e["data"]["status"] for e in events if e["data"].get("id") == each.pk]
            assert told == [each.status] * bool(each.operator)
        return self.filed[0]

    def download(self, name, sent):
        client = self.market.auditor
        return client.get(reverse(f"api:submission-{name}", args=[sent.pk])).content

    def colleague_sends(self, slot):
        actor = self.market.actor(self.case.sender, "trader")
        accepted(take(self.kind, actor, upload(self.case.text((self.case.code, slot, self.third)))))

    def shows(self, value):
        return value.split(",")[0] in str(self.case.stands())

    def assert_refused(self, outcome, code):
        if isinstance(outcome, Submission):
            assert (outcome.status, {f.code for f in outcome.faults}) == ("Reject", {code})
        else:
            words = {"gate_closed": "closed", "suspended": "suspended"}.get(code, "since your page")
            assert words in str(outcome)

    def faults(self, outcome):
        if isinstance(outcome, dict):
            return [int(row) for row in re.findall(r"row (\d+)", str(outcome))]
        return outcome.faults if isinstance(outcome, Submission) else outcome

    def item_of(self, fault):
        row = fault if isinstance(fault, int) else fault.row
        return row if self.door.name == "PIPE" else (row - 2) // self.rows_of_an_item

    @property
    def rows_of_an_item(self):
        return len(self.case.item.splitlines())


@contextmanager
def undone():
    # As a test's own transaction, so that each request inside still counts as one of its own.
    block = transaction.atomic()
    block._from_testcase = True
    with block:
        yield
        transaction.set_rollback(True)


@pytest.mark.parametrize("name", all_kinds())
def test_every_kind_keeps_the_contract_through_every_door(db, name):
    assert name in CASES, f"The contract doesn't know the kind {name}: add it to cases.py."
    kind, case = all_kinds()[name], CASES[name]
    market = case.build()
    market.auditor = Api.of(market, None).client
    for operator in Operator.objects.all():
        hook = "https://hooks.example.org/"
        Webhook.objects.create(operator=operator, url=hook, event_types=["acknowledgement"])
    found, broken = list(doors(market, kind, case)), []
    assert len(found) >= 3
    for door in found:
        for clause in (each for each in vars(Trial) if each.startswith("holds_")):
            with undone():
                try:
                    getattr(Trial(market, kind, case, door), clause)()
                except AssertionError as error:
                    broken.append(f"{door.name}: {clause}: {error}")
    assert not broken, "\n".join(broken)


def test_one_module_alone_creates_acknowledgements():
    creates = re.compile(r"(?<![A-Za-z])(?<!class )Submission(\(|\.objects\.\w*create)")
    sources = (
        p
        for app in ("config", "guarantees", "markets", "nominations", "settlement")
        for p in (ROOT / app).rglob("*.py")
    )
    creators = [str(path.relative_to(ROOT)) for path in sources if creates.search(path.read_text())]
    assert creators == ["markets/common/intake/acknowledging.py"]
