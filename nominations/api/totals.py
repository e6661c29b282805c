from datetime import date

from rest_framework import serializers

from markets.common.api.fields import CodeField, DayField, EurosField
from markets.common.api.views import ListEndpoint
from nominations.api.findings import EnergyField
from nominations.queries.totals import WAYS, Total, totals_between


class RectifiedEnergySerializer(serializers.Serializer):
    cause = serializers.CharField(help_text="`margin`, `position`, `stretch` or `balance`.")
    brp = serializers.CharField(help_text="Empty, as the next two, where the line sums over it.")
    zone = serializers.CharField()
    unit = serializers.CharField()
    energy_mwh = EnergyField()
    value_eur = EurosField(allow_null=True, help_text="At MGP's prices; null if one is missing.")


class RectifiedEnergy(ListEndpoint):
    serializer_class = RectifiedEnergySerializer
    parameters = {
        "first_day": DayField(),
        "last_day": DayField(required=False, help_text="The first day, by default."),
        "by": serializers.ChoiceField(list(WAYS), default="unit"),
        "brp": CodeField(required=False, help_text="Only this BRP's."),
    }
    ordering = ("cause", "brp", "zone", "unit")
    heavy = True

    def rows(
        self, first_day: date, by: str, last_day: date | None = None, brp: str = ""
    ) -> list[Total]:
        """The energy that the checks cut, stretched and left to balance, over 62 days at most."""
        return totals_between(self.actor, first_day, last_day or first_day, by, brp)
