"""What BSPs and Terna send. In each table `period` is the hour, and null means every hour."""

from datetime import date
from typing import Any

from rest_framework.serializers import BooleanField

from markets.balancing.api import input_serializers as serializers
from markets.balancing.api.fields import one_of
from markets.balancing.models import OfferKind
from markets.balancing.queries import sent
from markets.balancing.rules.values import Market
from markets.balancing.services.needs import NEED_TABLE
from markets.balancing.services.offers import BALANCING_OFFER_TABLE
from markets.balancing.services.results import AWARD_TABLE
from markets.balancing.services.secondary import (
    SECONDARY_ENERGY_TABLE,
)
from markets.balancing.services.technical import (
    TECHNICAL_TABLE,
)
from markets.common.api.fields import DAY_OR_TODAY, CodeField
from markets.common.api.inputs import Fields
from markets.common.api.views import ListEndpoint, TableEndpoint
from markets.common.models import Submission
from markets.common.tables import Document

_MARKET = {"market": one_of(OfferKind.values, default=OfferKind.MSD.value)}


class DayTable(ListEndpoint, TableEndpoint):
    parameters: Fields = DAY_OR_TODAY


class Offers(DayTable):
    takes = BALANCING_OFFER_TABLE
    serializer_class = serializers.BalancingOfferSerializer
    parameters = {**DAY_OR_TODAY, **_MARKET}
    write_parameters = {
        **_MARKET,
        "all_or_nothing": BooleanField(
            default=True, help_text="If false, it says what `each_alone` does."
        ),
    }
    filters = {"unit": CodeField()}
    ordering = ("unit", "offer.hour", "offer.purpose", "offer.scope")
    table_name = "BalancingOffers"
    renamed_columns = {"purpose": "side"}

    def rows(self, day: date, market: str) -> list[sent.OfferRow]:
        """The BSP's standing offers for MSD or MB, or its predefined ones, as it presented them."""
        return sent.offers_of(self.actor, day, market)

    def submit(self, document: Document, **options: Any) -> Submission:
        if not options.pop("all_or_nothing", True):
            options["each_alone"] = True
        return super().submit(document, **options)


class TechnicalData(DayTable):
    takes = TECHNICAL_TABLE
    serializer_class = serializers.TechnicalDataSerializer
    filters = {"unit": CodeField()}
    ordering = ("unit", "period")
    table_name = "TechnicalData"

    def rows(self, day: date) -> list[sent.TechnicalRow]:
        """The technical data of the BSP's units, by hour."""
        return sent.technical_data_of(self.actor, day)


class Needs(DayTable):
    takes = NEED_TABLE
    serializer_class = serializers.BalancingNeedSerializer
    filters = {"market": one_of(Market), "zone": CodeField(source="need.zone")}
    ordering = ("market", "need.zone", "need.hour")
    table_name = "BalancingNeeds"

    def rows(self, day: date) -> list[sent.NeedRow]:
        """For Terna: its needs by zone and hour."""
        return sent.needs_of(self.actor, day)


class Awards(DayTable):
    takes = AWARD_TABLE
    serializer_class = serializers.BalancingAwardSerializer
    filters = {"session": CodeField(), "unit": CodeField(source="award.unit")}
    ordering = ("session", "award.unit", "award.hour")
    table_name = "BalancingAwards"

    def rows(self, day: date) -> list[sent.AwardRow]:
        """For Terna: the results that it has sent."""
        return sent.awards_of(self.actor, day)


class SecondaryEnergy(DayTable):
    takes = SECONDARY_ENERGY_TABLE
    serializer_class = serializers.SecondaryEnergySerializer
    filters = {"unit": CodeField()}
    ordering = ("unit", "energy.hour")
    table_name = "SecondaryEnergy"

    def rows(self, day: date) -> list[sent.SecondaryRow]:
        """The energy that secondary regulation drew from the BSP's units."""
        return sent.secondary_energy_of(self.actor, day)
