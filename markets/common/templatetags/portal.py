"""`{% load portal %}`: figures, instants and faults in the reader's language."""

from collections.abc import Iterable
from sys import getsizeof
from typing import Any

from django import template
from django.forms import BoundField
from django.template.base import FilterExpression, Parser, Token
from django.utils.safestring import SafeString
from django.utils.translation import get_language, gettext

from markets.common.calendar import clock_label
from markets.common.faults import Fault
from markets.common.keeping import keep
from markets.common.portal import formats
from markets.common.quantities import Integers
from markets.common.revisions import setup_version
from markets.common.spans import Span
from markets.common.wiring import wiring

register = template.Library()

register.filter("figure", formats.figure)
register.filter("mw", formats.megawatts)
register.filter("mwh", formats.megawatt_hours)
register.filter("euros", formats.euros)
register.filter("price", formats.price)
register.filter("day", formats.day_label)
register.filter("span", formats.span_label)
register.filter("day_spans", formats.spans_label)
register.filter("instant", formats.instant_label)
register.filter("exact_instant", formats.exact_instant_label)
register.filter("clock_time", clock_label)


@register.filter
def cause(fault: Fault) -> str:
    return fault.cause(gettext)


@register.filter
def describe(fault: Fault) -> str:
    return fault.describe(gettext)


@register.filter
def mw_cells(series_kw: Integers) -> SafeString:
    """A table cell per period. Figures need no escaping."""
    values = series_kw.tolist()
    cells = zip(values, formats.megawatts_each(values), strict=True)
    return SafeString(
        "".join(f'<td class="mw{"" if kw else " zero"}">{text}</td>' for kw, text in cells)
    )


@register.tag
def kept(parser: Parser, token: Token) -> template.Node:
    """`{% kept day %}…{% endkept %}` is drawn once for these values and the language.

    What it draws may depend on them, on the timetable and on the fleet, and on nothing else.
    """
    values = [parser.compile_filter(name) for name in token.split_contents()[1:]]
    nodes = parser.parse(("endkept",))
    parser.delete_first_token()
    return _Kept(values, nodes)


class _Kept(template.Node):
    def __init__(self, values: list[FilterExpression], nodes: template.NodeList) -> None:
        self.values, self.nodelist = values, nodes

    def render(self, context: template.Context) -> str:
        given = repr([str(value.resolve(context)) for value in self.values])
        return keep(
            (self, get_language(), given),
            setup_version,
            lambda: self.nodelist.render(context),
            lambda html: getsizeof(html) + len(given),
        )


@register.filter
def looks(fields: Iterable[BoundField]) -> list[object]:
    """For `kept`: all that sets one drawing of a plain form's fields apart from another."""
    return [
        (
            *(each.html_name, each.auto_id, str(each.label), each.value(), bool(each.errors)),
            [(value, str(label)) for value, label in getattr(each.field, "choices", ())],
        )
        for each in fields
    ]


@register.simple_tag
def annulments(view: Any) -> list[Any]:
    """The auctions that stand annulled on a page's day or span."""
    span = getattr(view, "span", None) or Span.of_day(view.day)
    return [each for each in wiring().amended_results(*span.ends) if each.is_annulled]


@register.simple_tag(takes_context=True)
def cells(context: template.Context, row: Any) -> str:
    """Of a `PortalTable`'s row."""
    return SafeString(row.table.cells_of(row, context))
