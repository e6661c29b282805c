from datetime import date
from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from markets.common.api.days import ENDS, ends_in
from markets.common.api.fields import AskedDay, EurosField, RegisteredField
from markets.common.api.views import ListEndpoint
from markets.registry.models import Operator
from nominations.api.findings import EnergyField
from nominations.queries.totals import WAYS, Total, totals_between


class RectifiedEnergySerializer(serializers.Serializer):
    first_day = AskedDay()
    last_day = AskedDay()
    cause = serializers.CharField(help_text="`margin`, `position`, `stretch` or `balance`.")
    brp = serializers.CharField(help_text="Empty, as the next two, where the line sums over it.")
    zone = serializers.CharField()
    unit = serializers.CharField()
    energy_mwh = EnergyField()
    value_eur = EurosField(allow_null=True, help_text="At MGP's prices; null if one is missing.")


class RectifiedEnergy(ListEndpoint):
    serializer_class = RectifiedEnergySerializer
    parameters = {
        **ENDS,
        "by": serializers.ChoiceField(list(WAYS), default="unit"),
        "brp": RegisteredField(Operator, required=False, help_text="Only this BRP's."),
    }
    ordering = ("cause", "brp", "zone", "unit")
    heavy = True

    def rows(
        self, first_day: date, by: str, last_day: date | None = None, brp: str = ""
    ) -> list[Total]:
        """The energy that the checks cut, stretched and left to balance, summed over the days."""
        return totals_between(self.actor, first_day, last_day or first_day, by, brp)

    def get(self, request: Request, **url: Any) -> Response:
        first_day, last_day = ends_in(self.query)
        others = {name: value for name, value in self.arguments.items() if name not in ENDS}
        self.arguments = others | {"first_day": first_day, "last_day": last_day}
        return super().get(request, **url)
