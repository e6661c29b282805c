"""The service for each type of document that an operator sends."""

from django.utils.translation import gettext_lazy as _

from guarantees.accounts import pipe as pce
from guarantees.accounts.services.offers import submit_cet_offers
from guarantees.accounts.services.request_tables import submit_requests
from markets.auctions.pipe.bids import BIDS
from markets.auctions.services.submit import submit_offers
from markets.balancing.pipe.offers import BALANCING_OFFERS
from markets.balancing.services import offers as balancing
from markets.common.document_types import DocumentType
from markets.registry.services.margins import submit_margins
from nominations.pipe import NOMINATIONS
from nominations.services.submit import submit_nominations

DOCUMENT_TYPES = (
    DocumentType("nominations", _("Nominations"), submit_nominations),
    DocumentType("margins", _("Margins"), submit_margins),
    DocumentType("pce-request", _("PCE requests"), submit_requests),
    DocumentType("cet-offers", _("CET offers"), submit_cet_offers),
    DocumentType("offers", _("Auction offers"), submit_offers),
    DocumentType("balancing-offers", _("Balancing offers"), balancing.submit_offers),
)

# What a PIPE file may hold. An item goes to the first type that claims it.
PIPE_ITEMS = (BALANCING_OFFERS, BIDS, NOMINATIONS, pce.TRANSACTION_STEPS, pce.CET_OFFERS)
