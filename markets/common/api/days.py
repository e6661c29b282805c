"""How a read names its flow days: `day`, `week`, or `first_day` and `last_day`."""

from copy import deepcopy
from datetime import date
from typing import Any

from markets.common.api.fields import DayField
from markets.common.api.inputs import Fields
from markets.common.api.problems import Malformed
from markets.common.faults import Fault, Refused, gettext_noop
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


# With these, a list of one day is read for each day of a span.
RANGE: Fields = {name: field for name, field in SPAN.items() if name != "day"}


# For a read that has no default, and whose service judges the range that `ends_in` gives.
ENDS: Fields = {**SPAN, "first_day": deepcopy(SPAN["first_day"])}


def has_span(fields: Fields) -> bool:
    return fields.get("first_day") is SPAN["first_day"]


def span_in(query: dict[str, Any]) -> Span | None:
    try:
        return span_asked(**{name: query.get(name) for name in SPAN})
    except Refused as refusal:
        raise Malformed(refusal.faults) from None


def ends_in(query: dict[str, Any]) -> tuple[date, date]:
    if query.keys() & SPAN.keys() == {"first_day", "last_day"}:
        return query["first_day"], query["last_day"]
    if not (span := span_in(query)):
        message = gettext_noop("Name the days in one way: day, week, or first_day and last_day.")
        raise Malformed(Fault("missing_value", message, column="first_day"))
    return span.ends
