from typing import Any

from rest_framework.serializers import ChoiceField

from markets.common.api.fields import CentsField, ScaledField  # noqa: F401 (released here)
from markets.common.tables.numeric import LARGEST, Number


class WattHourField(ScaledField):
    """MWh outside."""

    kind = Number(6, -LARGEST, LARGEST)


def one_of(values: Any, **options: Any) -> ChoiceField:
    return ChoiceField([str(value) for value in values], **options)
