from datetime import date
from typing import Any

from django.db.models import QuerySet
from rest_framework.serializers import ChoiceField

from markets.common.api.fields import DAY_OR_TODAY, CodeField
from markets.common.api.views import ListEndpoint, TableEndpoint
from markets.positions.api import serializers
from markets.positions.models import Prices, Trade
from markets.positions.prices import prices_on
from markets.positions.queries import Position, positions_of, trades_of
from markets.positions.services.imports import POSITION_TABLE


class Positions(ListEndpoint, TableEndpoint):
    takes = POSITION_TABLE
    serializer_class = serializers.PositionSerializer
    parameters = DAY_OR_TODAY
    write_parameters = {
        "session": CodeField(
            required=False, help_text="The session of rows that name none; MGP by default."
        ),
    }
    filters = {
        "portfolio": CodeField(source="portfolio.code"),
        "zone": CodeField(source="portfolio.zone"),
        "brp": CodeField(source="portfolio.brp"),
    }
    ordering = ("portfolio.code",)
    table_name = "Positions"

    def rows(self, day: date) -> list[Position]:
        """The commercial position of each of the operator's portfolios: the sum of its trades."""
        return positions_of(self.actor, day)

    def complete(self, page: list[Position]) -> list[dict[str, Any]]:
        return [position._asdict() | {"day": self.arguments["day"]} for position in page]


class ZonalPrices(ListEndpoint):
    serializer_class = serializers.PricesSerializer
    parameters = DAY_OR_TODAY
    filters = {"session": CodeField(source="session__name"), "zone": CodeField()}
    ordering = ("pk",)

    def rows(self, day: date) -> QuerySet[Prices]:
        """Each auction's prices by zone, cleared or imported. The PUN Index is the zone `PUN`."""
        return prices_on(day)


class Trades(ListEndpoint):
    serializer_class = serializers.TradeSerializer
    parameters = DAY_OR_TODAY
    filters = {
        "session": CodeField(source="session__name"),
        "portfolio": CodeField(),
        "origin": ChoiceField(Trade.Origin.values),
    }
    ordering = ("pk",)

    def rows(self, day: date) -> QuerySet[Trade]:
        """The operator's trades for a flow day, oldest first. A correction is a reversal."""
        return trades_of(self.actor, day)
