"""Tries a table of offers, and stores nothing."""

from datetime import date
from typing import NamedTuple

from markets.auctions.queries.offers import offers_of
from markets.auctions.queries.rows import OfferRow
from markets.auctions.services.submit import submit_offers
from markets.common.actors import Actor
from markets.common.faults import Fault, Refused
from markets.common.intake.taking import rehearsing
from markets.common.models import Submission
from markets.common.tables import Document


class Preview(NamedTuple):
    # All of the session's, with their congruity.
    offers: list[OfferRow]
    # Those that the acknowledgement would have.
    notes: list[Fault]


def preview_offers(actor: Actor, document: Document, day: date, session: str) -> list[OfferRow]:
    return try_offers(actor, document, day, session).offers


def try_offers(actor: Actor, document: Document, day: date, session: str) -> Preview:
    """What would come of the table, were it sent now. Raises `Refused`."""
    with rehearsing():
        submission = submit_offers(actor, document, day, session)
        if submission.status == Submission.Status.REJECT:
            raise Refused(submission.faults, submission.fault_count)
        return Preview(offers_of(actor, day, session), submission.notes)
