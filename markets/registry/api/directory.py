"""What every participant may look up: operators, zones and their links."""

from django.db.models import QuerySet
from rest_framework import serializers

from markets.common.api.fields import CodeField
from markets.common.api.serializers import Renaming
from markets.common.api.views import ListEndpoint, TableEndpoint
from markets.registry.models import Link, Operator, Zone
from markets.registry.services.operators import OPERATOR_TABLE


class OperatorSerializer(Renaming, serializers.ModelSerializer):
    renamed = {"code": "operator"}

    class Meta:
        model = Operator
        fields = read_only_fields = ("code", "name", "is_brp", "is_bsp", "is_terna")


class ZoneSerializer(Renaming, serializers.ModelSerializer):
    renamed = {"code": "zone"}

    class Meta:
        model = Zone
        fields = read_only_fields = ("code", "name", "is_geographic", "eic")


class LinkSerializer(serializers.ModelSerializer):
    class Meta:
        model = Link
        fields = read_only_fields = ("zone_a", "zone_b")


class Operators(ListEndpoint, TableEndpoint):
    takes = OPERATOR_TABLE
    serializer_class = OperatorSerializer
    filters = {
        "operator": CodeField(source="code"),
        "is_brp": serializers.BooleanField(),
        "is_bsp": serializers.BooleanField(),
    }
    renamed = {"code": "operator"}
    ordering = ("code",)
    table_name = "Operators"

    def rows(self) -> QuerySet[Operator]:
        """The market's participants."""
        return Operator.objects.all()


class Zones(ListEndpoint):
    serializer_class = ZoneSerializer
    filters = {"is_geographic": serializers.BooleanField()}
    ordering = ("code",)

    def rows(self) -> QuerySet[Zone]:
        """Italy's geographic zones, and the virtual ones at its borders."""
        return Zone.objects.all()


class Links(ListEndpoint):
    serializer_class = LinkSerializer
    ordering = ("zone_a_id", "zone_b_id")

    def rows(self) -> QuerySet[Link]:
        """Each joins two zones, in both directions."""
        return Link.objects.all()
