from datetime import date

from rest_framework import serializers

from markets.common.api.fields import CodeField, DayField, SeriesField
from markets.common.api.views import ListEndpoint
from nominations.api.views import DAY_AND_BRP
from nominations.queries.zones import ZoneLine, zone_lines


class ZonePositionSerializer(serializers.Serializer):
    day = DayField()
    minutes = serializers.IntegerField(help_text="The length of a period.")
    brp = serializers.CharField()
    zone = serializers.CharField()
    side = serializers.CharField()
    line = serializers.CharField(help_text="A session, `net-sale`, `nominated` or `difference`.")
    power_mw = SeriesField(source="series_kw", help_text="Positive is sold, or injected.")


class ZonePositions(ListEndpoint):
    serializer_class = ZonePositionSerializer
    parameters = DAY_AND_BRP
    filters = {"zone": CodeField(), "line": CodeField()}
    ordering = ("brp", "zone", "side", "place")

    def rows(self, day: date, brp: str = "") -> list[ZoneLine]:
        """By zone and side: what each session added, what is nominated, and the difference."""
        return list(zone_lines(self.actor, day, brp))
