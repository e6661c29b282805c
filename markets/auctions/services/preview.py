"""Tries a table of offers, and stores nothing."""

from datetime import date

from django.db import transaction

from markets.auctions.queries.offers import offers_of
from markets.auctions.queries.rows import OfferRow
from markets.auctions.services.submit import submit_offers
from markets.common.actors import Actor
from markets.common.faults import Refused
from markets.common.models import Submission
from markets.common.tables import Document


@transaction.atomic
def preview_offers(actor: Actor, document: Document, day: date, session: str) -> list[OfferRow]:
    """The session's offers with their congruity, were the table sent now. Raises `Refused`."""
    submission = submit_offers(actor, document, day, session)
    if submission.status == Submission.Status.REJECT:
        raise Refused(submission.faults, submission.fault_count)
    rows = offers_of(actor, day, session)
    transaction.set_rollback(True)
    return rows
