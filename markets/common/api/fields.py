"""Values as the API carries them. They are read as a table's cells are, with the same codes."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from markets.common import clock
from markets.common.models import PORTFOLIO_CODE_LENGTH
from markets.common.quantities import (
    CENT_DECIMALS,
    EMPTY,
    MAX_KW,
    MW_DECIMALS,
    PRICE_DECIMALS,
    Integers,
    scaled_text,
    to_decimal,
)
from markets.common.spans import Span
from markets.common.tables.cells import Unreadable, cell_text, require_text, trim
from markets.common.tables.kinds import Kind
from markets.common.tables.notation import Notation
from markets.common.tables.numeric import LARGEST, Number
from markets.common.tables.temporal import Day, Instant

DECIMAL = {"type": "string", "pattern": r"^-?[0-9]+(\.[0-9]+)?$", "example": "12.500"}
MAX_EUR = 10**11


def read_as(kind: Kind, value: object) -> Any:
    cell = trim(cell_text(value) or "")
    try:
        require_text(cell)
        return kind.read(cell, Notation(grouped=False))
    except Unreadable as error:
        cause = error.fault(cell).cause(gettext)
        raise serializers.ValidationError(cause, error.code) from None


class CodeField(serializers.CharField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=PORTFOLIO_CODE_LENGTH, **kwargs)


class CapitalsField(CodeField):
    """Of a code that is always in capitals, such as a zone's or a session's."""

    def to_internal_value(self, data: str) -> str:
        return super().to_internal_value(data).upper()


class RegisteredField(CodeField):
    """The `code` of a model's row, in any case. An unknown one passes as it was typed."""

    def __init__(self, model: Any, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.model = model

    def to_internal_value(self, data: str) -> str:
        typed = super().to_internal_value(data)
        if not typed.isprintable():
            return typed
        alike = self.model.objects.filter(code__iexact=typed).values_list("code", flat=True)
        return alike[0] if len(alike) == 1 else typed


class DayField(serializers.DateField):
    def to_internal_value(self, value: object) -> date:
        return read_as(Day(), value)


class WeekField(DayField):
    """Takes any day of a week, and gives its Monday."""

    def to_internal_value(self, value: object) -> date:
        return Span.week_of(super().to_internal_value(value)).first_day


class _AsAsked(serializers.Field):
    """Gives each row the argument of the same name, for which it was read."""

    def get_attribute(self, instance: Any) -> Any:
        return self.context[str(self.field_name)]


class AskedDay(_AsAsked, DayField):
    pass


class AskedCode(_AsAsked, CodeField):
    pass


class InstantField(serializers.DateTimeField):
    def to_internal_value(self, value: object) -> datetime:
        return read_as(Instant(), value)


@extend_schema_field(DECIMAL)
class ScaledField(serializers.Field):
    """A scaled integer inside, a decimal string outside."""

    kind: Number

    def to_internal_value(self, data: object) -> int:
        return read_as(self.kind, data)

    def to_representation(self, value: int) -> str | None:
        return None if value == EMPTY else scaled_text(value, self.kind.decimals)


class MegawattField(ScaledField):
    kind = Number(MW_DECIMALS, -MAX_KW, MAX_KW)


class PriceField(ScaledField):
    kind = Number(PRICE_DECIMALS, -LARGEST, LARGEST)


class CentsField(ScaledField):
    """Whole cents inside, euros outside. For `Decimal` euros inside, there is `EurosField`."""

    kind = Number(CENT_DECIMALS, -LARGEST, LARGEST)


@extend_schema_field(DECIMAL)
class DecimalField(serializers.Field):
    """A `Decimal` inside. It is read exactly, and rounded half up as it is shown."""

    def __init__(self, decimals: int, low: int, high: int, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.kind = Number(decimals, low * 10**decimals, high * 10**decimals)

    def to_internal_value(self, data: object) -> Decimal:
        return to_decimal(read_as(self.kind, data), self.kind.decimals)

    def to_representation(self, value: Decimal) -> str:
        return f"{value.quantize(to_decimal(1, self.kind.decimals), ROUND_HALF_UP) + 0:f}"


class EurosField(DecimalField):
    def __init__(self, low: int = -MAX_EUR, **kwargs: Any) -> None:
        super().__init__(CENT_DECIMALS, low, MAX_EUR, **kwargs)


class CreditField(EurosField):
    """Shows an amount that is positive for a debt, so that a credit is positive."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(read_only=True, **kwargs)

    def to_representation(self, value: Decimal) -> str:
        return super().to_representation(-value)


class SeriesField(serializers.ListField):
    """An array of scaled integers, one per period. MW, unless `child` says otherwise."""

    def __init__(self, *, gaps: bool = False, **kwargs: Any) -> None:
        kwargs.setdefault("child", MegawattField(allow_null=gaps))
        super().__init__(**kwargs)

    def to_representation(self, data: Integers) -> list[str | None]:  # type: ignore[override]
        values = data.tolist()
        texts = {value: self.child.to_representation(value) for value in set(values)}
        return [texts[value] for value in values]


class PlainListField(serializers.ListField):
    """Of values that JSON takes as they are. `child` only describes them."""

    def to_representation(self, data: Iterable[Any]) -> list[Any]:
        return list(data)


# The parameter of a read that is about one flow day.
DAY_OR_TODAY = {"day": DayField(default=clock.today, help_text="The flow day; today by default.")}
# The option of a table whose rows may leave out their day.
DAY_OF_TABLE = {"day": DayField(required=False, help_text="The flow day of rows that name none.")}
OF_ANY_TABLE: dict[str, serializers.Field] = {
    "each_alone": serializers.BooleanField(
        required=False,
        help_text="A fault refuses only its own row, or its whole block or offer.",
    ),
    "seen": InstantField(
        required=False,
        help_text=(
            "When you last read what stands, in market time. Rows that would overwrite a later "
            "change are refused as `changed_meanwhile`."
        ),
    ),
}
