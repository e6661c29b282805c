import pytest
from django.db import transaction

from markets.common.models import Revision
from markets.common.revisions import revise, revisions_of
from tests.concurrency import passes, uncommitted

pytestmark = pytest.mark.both_databases


def test_a_revision_changes_with_its_topic_alone_and_the_table_stays_small(db):
    seen = [revisions_of("a", "b")]
    for _ in range(3):
        revise("a")
        seen.append(revisions_of("a", "b"))
    assert len({a for a, _ in seen}) == 4
    assert {b for _, b in seen} == {None}
    assert Revision.objects.count() == 1


def test_a_change_that_is_rolled_back_leaves_no_revision_for_the_next_to_repeat(db):
    revise("a")
    before = revisions_of("a")
    with transaction.atomic():
        revise("a")
        undone = revisions_of("a")
        transaction.set_rollback(True)
    assert revisions_of("a") == before
    revise("a")
    assert revisions_of("a") not in (before, undone)


@pytest.mark.postgresql_only
def test_writers_do_not_wait_for_each_other_and_the_slower_one_is_seen_too(transactional_db):
    revise("a")
    first = revisions_of("a")
    with uncommitted(revise, "a"):
        passes(revise, "a")
        second = revisions_of("a")
    assert len({first, second, revisions_of("a")}) == 3
