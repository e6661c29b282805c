"""The kinds of document that the site takes."""

from functools import partial

from guarantees.accounts import pipe as pce
from guarantees.accounts.services.offers import CET_OFFER_TABLE
from guarantees.accounts.services.request_tables import REQUEST_TABLE
from markets.auctions.pipe.bids import BIDS
from markets.auctions.services.submit import MARKET_OFFER_TABLE, OFFER_TABLE
from markets.balancing.pipe.offers import BALANCING_OFFERS
from markets.balancing.services.commands import COMMAND_TABLE
from markets.balancing.services.needs import NEED_TABLE
from markets.balancing.services.offers import BALANCING_OFFER_TABLE
from markets.balancing.services.results import AWARD_TABLE
from markets.balancing.services.secondary import SECONDARY_ENERGY_TABLE
from markets.balancing.services.technical import TECHNICAL_TABLE
from markets.common.document_types import DocumentType
from markets.common.intake.kinds import Senders
from markets.common.intake.taking import take
from markets.positions.gme.services.results import GME_RESULTS
from markets.positions.services.imports import POSITION_TABLE
from markets.registry.services.links import LINK_LIMIT_TABLE
from markets.registry.services.margins import MARGIN_TABLE
from markets.registry.services.operators import OPERATOR_TABLE
from markets.registry.services.units import UNIT_TABLE
from nominations.pipe import NOMINATIONS
from nominations.services.submit import MARKET_NOMINATION_TABLE, NOMINATION_TABLE
from settlement.imbalance.services.prices import PRICE_TABLE
from settlement.imbalance.services.readings import READING_TABLE

DOCUMENT_KINDS = (
    NOMINATION_TABLE,
    MARGIN_TABLE,
    REQUEST_TABLE,
    CET_OFFER_TABLE,
    OFFER_TABLE,
    BALANCING_OFFER_TABLE,
    OPERATOR_TABLE,
    UNIT_TABLE,
    LINK_LIMIT_TABLE,
    POSITION_TABLE,
    MARKET_NOMINATION_TABLE,
    MARKET_OFFER_TABLE,
    GME_RESULTS,
    TECHNICAL_TABLE,
    NEED_TABLE,
    AWARD_TABLE,
    COMMAND_TABLE,
    SECONDARY_ENERGY_TABLE,
    READING_TABLE,
    PRICE_TABLE,
)

# What staff may submit for an operator.
DOCUMENT_TYPES = tuple(
    DocumentType(kind.name, kind.label, partial(take, kind))
    for kind in DOCUMENT_KINDS
    if kind.senders in (Senders.TRADERS, Senders.TRADERS_AND_STAFF)
)

# What a PIPE file may hold. An item goes to the first type that claims it.
PIPE_ITEMS = (BALANCING_OFFERS, BIDS, NOMINATIONS, pce.TRANSACTION_STEPS, pce.CET_OFFERS)
