"""Tries a table of offers, and stores nothing."""

from datetime import date

from markets.auctions.queries.offers import offers_of
from markets.auctions.queries.rows import OfferRow
from markets.auctions.services.submit import submit_offers
from markets.common.actors import Actor
from markets.common.faults import Refused
from markets.common.intake.taking import rehearsing
from markets.common.models import Submission
from markets.common.tables import Document


def preview_offers(actor: Actor, document: Document, day: date, session: str) -> list[OfferRow]:
    """The session's offers with their congruity, were the table sent now. Raises `Refused`."""
    with rehearsing():
        submission = submit_offers(actor, document, day, session)
        if submission.status == Submission.Status.REJECT:
            raise Refused(submission.faults, submission.fault_count)
        return offers_of(actor, day, session)
