"""The service for each type of document that an operator sends."""

from django.utils.translation import gettext_lazy as _

from markets.auctions.services.submit import submit_offers
from markets.common.document_types import DocumentType
from markets.registry.services.margins import submit_margins
from nominations.services.submit import submit_nominations

DOCUMENT_TYPES = (
    DocumentType("nominations", _("Nominations"), submit_nominations),
    DocumentType("margins", _("Margins"), submit_margins),
    DocumentType("offers", _("Auction offers"), submit_offers),
)
