from typing import Any

from rest_framework import serializers

from markets.common.api.fields import (
    AskedCode,
    AskedDay,
    CodeField,
    DayField,
    EurosField,
    InstantField,
    MegawattField,
    PriceField,
)
from markets.common.api.inputs import Repetitive
from markets.common.api.serializers import FaultSerializer
from markets.common.calendar import ROME
from markets.common.quantities import MW_DECIMALS, PRICE_DECIMALS, scaled_text
from markets.continuous import wording
from markets.continuous.models import Order
from markets.continuous.queries.books import ZoneBook
from markets.continuous.rules.hours import Phase
from markets.continuous.rules.orders import LENGTHS, Execution
from markets.continuous.services.orders import LARGEST_BASKET, BasketKind


def euros(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(max_digits=None, decimal_places=2, **options)


class XbidTicketSerializer(Repetitive):
    portfolio = CodeField()
    side = serializers.ChoiceField(list(wording.SIDES))
    minutes = serializers.ChoiceField(LENGTHS)
    period = serializers.IntegerField(min_value=1, max_value=100)
    quantity_mw = MegawattField(source="quantity_kw", help_text="One decimal.")
    price = PriceField(source="price_micro_eur", help_text="€/MWh, to the cent.")
    execution = serializers.ChoiceField(list(wording.EXECUTIONS), default=Execution.NON.value)
    peak_mw = MegawattField(
        source="peak_kw", allow_null=True, default=None, help_text="The slice of an iceberg."
    )
    valid_until = InstantField(
        allow_null=True, default=None, help_text="By default, until the product closes."
    )


class NewXbidOrderSerializer(XbidTicketSerializer):
    day = DayField()


class NewXbidBasketSerializer(serializers.Serializer):
    day = DayField()
    kind = serializers.ChoiceField(
        [kind.value for kind in BasketKind], default=BasketKind.INDEPENDENT.value
    )
    orders = serializers.ListField(
        child=XbidTicketSerializer(), min_length=1, max_length=LARGEST_BASKET
    )


class XbidChangeSerializer(serializers.Serializer):
    left_mw = MegawattField(source="left_kw", required=False, help_text="What is still to trade.")
    price = PriceField(source="price_micro_eur", required=False)
    if_left_mw = MegawattField(
        source="seen_kw", required=False, help_text="Refuses the change unless this much is left."
    )


class XbidDaySerializer(serializers.Serializer):
    day = DayField()


class XbidOrderSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    day = DayField()
    portfolio = CodeField()
    zone = CodeField()
    side = serializers.ChoiceField(list(wording.SIDES))
    minutes = serializers.IntegerField()
    period = serializers.IntegerField()
    price = PriceField(source="price_micro_eur")
    traded_mw = MegawattField(source="traded_kw")
    left_mw = MegawattField(source="left_kw", help_text="What hasn't traded.")
    execution = serializers.ChoiceField(list(wording.EXECUTIONS))
    peak_mw = MegawattField(source="peak_kw", allow_null=True)
    valid_until = InstantField(allow_null=True)
    state = serializers.ChoiceField(list(wording.STATES))
    reason = serializers.ChoiceField(list(wording.REASONS), allow_blank=True)
    entered_at = InstantField()
    sequence = serializers.IntegerField(help_text="Of the last event that changed it.")

    def to_representation(self, order: Order) -> dict[str, Any]:
        """By hand, as every order is answered with one."""
        peak_kw, valid_until = order.peak_kw, order.valid_until
        return {
            "id": order.pk,
            "day": order.day.isoformat(),
            "portfolio": order.portfolio,
            "zone": order.zone,
            "side": order.side,
            "minutes": order.minutes,
            "period": order.period,
            "price": scaled_text(order.price_micro_eur, PRICE_DECIMALS),
            "traded_mw": scaled_text(order.traded_kw, MW_DECIMALS),
            "left_mw": scaled_text(order.left_kw, MW_DECIMALS),
            "execution": order.execution,
            "peak_mw": None if peak_kw is None else scaled_text(peak_kw, MW_DECIMALS),
            "valid_until": valid_until and valid_until.astimezone(ROME).isoformat(),
            "state": order.state,
            "reason": order.reason,
            "entered_at": order.entered_at.astimezone(ROME).isoformat(),
            "sequence": order.sequence,
        }


class XbidBasketSerializer(serializers.Serializer):
    orders = XbidOrderSerializer(many=True)
    faults = FaultSerializer(many=True, help_text="Of refused orders, whose rows count from 1.")


class XbidRevokedSerializer(serializers.Serializer):
    orders = XbidOrderSerializer(many=True)


class XbidTradeSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    sequence = serializers.IntegerField()
    at = InstantField()
    order = serializers.IntegerField(source="order_id")
    day = DayField(source="order.day")
    portfolio = CodeField(source="order.portfolio")
    side = serializers.ChoiceField(list(wording.SIDES), source="order.side")
    minutes = serializers.IntegerField(source="order.minutes")
    period = serializers.IntegerField(source="order.period")
    quantity_mw = MegawattField(source="quantity_kw")
    price = PriceField(source="price_micro_eur")
    amount_eur = EurosField(read_only=True, help_text="Before VAT. Positive is a credit.")


class XbidLevelSerializer(serializers.Serializer):
    price = PriceField(source="price_micro_eur")
    quantity_mw = MegawattField(source="quantity_kw")


class XbidBookSerializer(serializers.Serializer):
    day = AskedDay()
    zone = AskedCode(help_text="From which it is seen.")
    minutes = serializers.IntegerField(source="product.minutes")
    period = serializers.IntegerField(source="product.period")
    phase = serializers.ChoiceField([phase.value for phase in Phase])
    closes_at = InstantField()
    bids = XbidLevelSerializer(many=True, help_text="The best first.")
    asks = XbidLevelSerializer(many=True, help_text="The best first.")
    last_price = PriceField(source="last_price_micro_eur", allow_null=True)

    def to_representation(self, book: ZoneBook) -> dict[str, Any]:
        """By hand, as programs ask for a whole day's books again and again."""
        fields, last_price = self.fields, book.last_price_micro_eur
        return {
            "day": self.context["day"].isoformat(),
            "zone": self.context["zone"],
            "minutes": book.product.minutes,
            "period": book.product.period,
            "phase": book.phase.value,
            "closes_at": book.closes_at.astimezone(ROME).isoformat(),
            "bids": fields["bids"].to_representation(book.bids) if book.bids else [],
            "asks": fields["asks"].to_representation(book.asks) if book.asks else [],
            "last_price": None if last_price is None else scaled_text(last_price, PRICE_DECIMALS),
        }


class XbidFeedSerializer(serializers.Serializer):
    sequence = serializers.IntegerField(help_text="Send it as `after` to go on from here.")
    more = serializers.BooleanField(help_text="Whether later events are already waiting.")
    books = XbidBookSerializer(many=True, help_text="Each replaces what you have of its product.")
    orders = XbidOrderSerializer(many=True)
    trades = XbidTradeSerializer(many=True)


class NewXbidBookingSerializer(XbidDaySerializer):
    amount_eur = euros(help_text="VAT included. It replaces what was booked for the day.")


class XbidCoverSerializer(XbidDaySerializer):
    booked_eur = euros()
    in_use_eur = euros()
    free_eur = euros()
    available_eur = euros(help_text="What could be booked on top.")
    next_booking_at = InstantField(allow_null=True)
