"""How a read names its flow days: `day`, `week`, or `first_day` and `last_day`."""

from typing import Any

from markets.common.api.fields import DayField
from markets.common.api.inputs import Fields
from markets.common.api.problems import Malformed
from markets.common.faults import Refused
from markets.common.spans import Span, span_asked

# Among an endpoint's `parameters`, these four become one argument, `span`.
SPAN: Fields = {
    "day": DayField(required=False, help_text="One flow day."),
    "week": DayField(required=False, help_text="Any day of a week, for Monday to Sunday."),
    "first_day": DayField(required=False, help_text="The first flow day of a range."),
    "last_day": DayField(
        required=False, help_text="Its last, up to a year on. The first day, by default."
    ),
}


def has_span(fields: Fields) -> bool:
    return fields.get("first_day") is SPAN["first_day"]


def span_in(query: dict[str, Any]) -> Span | None:
    try:
        return span_asked(**{name: query.get(name) for name in SPAN})
    except Refused as refusal:
        raise Malformed(refusal.faults) from None
