"""What BSPs and Terna send. In each table `period` is the hour, and null means every hour."""

from datetime import date
from typing import Any

from rest_framework.serializers import BooleanField

from markets.balancing.api import input_serializers as serializers
from markets.balancing.api.fields import one_of
from markets.balancing.models import OfferKind
from markets.balancing.queries import sent
from markets.balancing.rules.values import Market
from markets.balancing.services.needs import NEEDS, submit_needs
from markets.balancing.services.offer_table import OFFERS
from markets.balancing.services.offers import submit_offers
from markets.balancing.services.results import AWARDS, submit_awards
from markets.balancing.services.secondary import SECONDARY_ENERGY, submit_secondary_energy
from markets.balancing.services.technical import TECHNICAL_DATA, submit_technical_data
from markets.common.api.fields import DAY_OF_TABLE, DAY_OR_TODAY, CodeField
from markets.common.api.inputs import Fields
from markets.common.api.views import ListEndpoint, TableEndpoint
from markets.common.models import Submission
from markets.common.tables import Document

_MARKET = {"market": one_of(OfferKind.values, default=OfferKind.MSD.value)}


class DayTable(ListEndpoint, TableEndpoint):
    parameters: Fields = DAY_OR_TODAY
    write_parameters: Fields = DAY_OF_TABLE


class Offers(DayTable):
    serializer_class = serializers.BalancingOfferSerializer
    parameters = {**DAY_OR_TODAY, **_MARKET}
    write_parameters = {
        **DAY_OF_TABLE,
        **_MARKET,
        "all_or_nothing": BooleanField(
            default=True, help_text="If false, a fault refuses only the offer of its unit and hour."
        ),
    }
    filters = {"unit": CodeField()}
    ordering = ("unit", "offer.hour", "offer.purpose", "offer.scope")
    layout = OFFERS
    table_name = "BalancingOffers"

    def rows(self, day: date, market: str) -> list[sent.OfferRow]:
        """The BSP's standing offers for MSD or MB, or its predefined ones, as it presented them."""
        return sent.offers_of(self.actor, day, market)

    def submit(self, document: Document, **options: Any) -> Submission:
        """The rows of a unit and hour replace its whole offer. `notes` lists the corrections."""
        return submit_offers(self.actor, document, **options)


class TechnicalData(DayTable):
    serializer_class = serializers.TechnicalDataSerializer
    filters = {"unit": CodeField()}
    ordering = ("unit", "period")
    layout = TECHNICAL_DATA
    table_name = "TechnicalData"

    def rows(self, day: date) -> list[sent.TechnicalRow]:
        """The technical data of the BSP's units, by hour."""
        return sent.technical_data_of(self.actor, day)

    def submit(self, document: Document, day: date | None = None) -> Submission:
        """For Terna. A unit's first table of a day covers all its hours."""
        return submit_technical_data(self.actor, document, day)


class Needs(DayTable):
    serializer_class = serializers.BalancingNeedSerializer
    filters = {"market": one_of(Market), "zone": CodeField(source="need.zone")}
    ordering = ("market", "need.zone", "need.hour")
    layout = NEEDS
    table_name = "BalancingNeeds"

    def rows(self, day: date) -> list[sent.NeedRow]:
        """For Terna: its needs by zone and hour."""
        return sent.needs_of(self.actor, day)

    def submit(self, document: Document, day: date | None = None) -> Submission:
        """For Terna. Congrua selects from these, unless Terna sends the result itself."""
        return submit_needs(self.actor, document, day)


class Awards(DayTable):
    serializer_class = serializers.BalancingAwardSerializer
    filters = {"session": CodeField(), "unit": CodeField(source="award.unit")}
    ordering = ("session", "award.unit", "award.hour")
    layout = AWARDS
    table_name = "BalancingAwards"

    def rows(self, day: date) -> list[sent.AwardRow]:
        """For Terna: the results that it has sent."""
        return sent.awards_of(self.actor, day)

    def submit(self, document: Document, day: date | None = None) -> Submission:
        """For Terna: the whole result of the next sub-phase or session, which is verified."""
        return submit_awards(self.actor, document, day)


class SecondaryEnergy(DayTable):
    serializer_class = serializers.SecondaryEnergySerializer
    filters = {"unit": CodeField()}
    ordering = ("unit", "energy.hour")
    layout = SECONDARY_ENERGY
    table_name = "SecondaryEnergy"

    def rows(self, day: date) -> list[sent.SecondaryRow]:
        """The energy that secondary regulation drew from the BSP's units."""
        return sent.secondary_energy_of(self.actor, day)

    def submit(self, document: Document, day: date | None = None) -> Submission:
        """For Terna, for hours that are over."""
        return submit_secondary_energy(self.actor, document, day)
