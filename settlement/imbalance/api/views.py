from django.db.models import QuerySet

from markets.common.api.days import SPAN
from markets.common.api.fields import CodeField
from markets.common.api.views import ListEndpoint, TableEndpoint
from markets.common.spans import Span
from markets.common.tables import Document, Records
from settlement.imbalance.api import serializers
from settlement.imbalance.formats import terna_list
from settlement.imbalance.models import ImbalancePrices, MeterReadings, UnitImbalance
from settlement.imbalance.queries import settled
from settlement.imbalance.services.prices import PRICE_TABLE
from settlement.imbalance.services.readings import READING_TABLE


class Readings(ListEndpoint, TableEndpoint):
    takes = READING_TABLE
    table_name = "MeterReadings"
    serializer_class = serializers.MeterReadingsSerializer
    parameters = SPAN
    filters = {"unit": CodeField()}
    ordering = ("day", "unit_id")

    def rows(self, span: Span) -> QuerySet[MeterReadings]:
        """The readings that stand for the BRP's units."""
        return settled.readings_of(self.actor, span)


class Prices(ListEndpoint, TableEndpoint):
    takes = PRICE_TABLE
    table_name = "ImbalancePrices"
    serializer_class = serializers.ImbalancePricesSerializer
    parameters = SPAN
    filters = {"macrozone": CodeField()}
    ordering = ("day", "macrozone")

    def rows(self, span: Span) -> QuerySet[ImbalancePrices]:
        """Terna's imbalance prices, by macrozone."""
        return settled.prices_in(span)

    def document(self) -> Document:
        prices = terna_list(self.request.data)
        return Records(prices) if prices else super().document()


class Imbalances(ListEndpoint):
    serializer_class = serializers.ImbalanceSerializer
    parameters = SPAN
    filters = {"unit": CodeField(), "zone": CodeField(), "brp": CodeField()}
    ordering = ("day", "brp_id", "zone", "unit")

    def rows(self, span: Span) -> QuerySet[UnitImbalance]:
        """An estimate for each of the BRP's units, on the days that have readings or prices."""
        return settled.imbalances_of(self.actor, span)

    def complete(self, page: list[UnitImbalance]) -> list[settled.UnitPeriods]:
        return list(settled.with_periods(page))
