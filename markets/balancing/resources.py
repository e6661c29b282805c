"""The admin's imports, and exports that those imports take back."""

from markets.balancing.forms import CommandOptions
from markets.balancing.services.commands import COMMAND_TABLE
from markets.balancing.services.needs import NEED_TABLE
from markets.balancing.services.offers import BALANCING_OFFER_TABLE
from markets.balancing.services.results import AWARD_TABLE
from markets.balancing.services.secondary import SECONDARY_ENERGY_TABLE
from markets.balancing.services.technical import (
    TECHNICAL_TABLE,
)
from markets.common.admin.resources import TableResource

SentResource = TableResource


class OfferResource(TableResource):
    """For export alone: staff send an operator's offers only with a colleague's approval."""

    takes = BALANCING_OFFER_TABLE


class TechnicalResource(TableResource):
    takes = TECHNICAL_TABLE


class NeedResource(TableResource):
    takes = NEED_TABLE


class AwardResource(TableResource):
    takes = AWARD_TABLE


class SecondaryResource(TableResource):
    takes = SECONDARY_ENERGY_TABLE


class CommandResource(TableResource):
    takes = COMMAND_TABLE
    options = CommandOptions
