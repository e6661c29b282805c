import pytest
from django.urls import reverse

from markets.common.approvals.models import Proposal
from markets.common.models import JournalEntry, Notice, Submission
from markets.registry.models import User
from nominations.models import Nomination
from tests.admin_client import AdminClient, refusals, uploaded
from tests.market import DAY, at

FILE = "unit,period,nomination_mw\nA_GAS,1,12.5\n"


@pytest.fixture
def first(market):
    return AdminClient(market.user(None))


@pytest.fixture
def second(market):
    return AdminClient(User.objects.create_user("colleague", is_staff=True, language="en"))


def propose(staff, operator="ALFA", reason="Its line is down"):
    fields = {"operator": operator, "document": "nominations", "day": DAY, "reason": reason}
    return refusals(staff.act("approvals_proposal_submit", file=uploaded(FILE), **fields))


def approve(staff):
    return refusals(staff.act("approvals_proposal_approve", Proposal.objects.get()))


@pytest.mark.both_databases
def test_a_document_is_sent_for_an_operator_once_and_only_on_a_colleagues_approval(first, second):
    assert not propose(first)
    assert Notice.objects.get(kind="approvals/proposed").operator == ""
    url = reverse("admin:approvals_proposal_file", args=[Proposal.objects.get().pk])
    assert second.get(url).text == FILE
    assert "Another member" in str(approve(first))
    assert not Nomination.objects.exists()
    assert not Submission.objects.filter(kind="nominations").exists()

    assert not approve(second)
    assert "no longer open" in str(approve(second))
    nomination = Nomination.objects.get()
    assert (nomination.nominator_id, nomination.quantity_kw[0]) == ("ALFA", 12_500)
    entry = JournalEntry.objects.get(action="proposal approved")
    assert (entry.username, entry.details["proposed_by"]) == ("colleague", "staff")


def test_a_proposal_needs_a_reason_and_the_operators_own_title(first):
    assert "reason" in propose(first, reason=" ")
    assert "row 2, column unit" in str(propose(first, operator="BETA"))
    assert not Proposal.objects.exists()


def test_a_gate_that_closes_before_the_approval_stays_closed(market, first, second):
    propose(first)
    market.jump(at(DAY, 0))
    assert "gate closed" in str(approve(second))
    assert Proposal.objects.get().state == "pending"
    assert not Nomination.objects.exists()


def test_a_declined_proposal_cannot_be_approved(first, second):
    propose(first)
    assert not refusals(first.act("approvals_proposal_decline", Proposal.objects.get(), reason="x"))
    assert "no longer open" in str(approve(second))
