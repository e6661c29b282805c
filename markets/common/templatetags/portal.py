"""`{% load portal %}`: figures, instants and faults in the reader's language."""

from django import template
from django.utils.translation import gettext

from markets.common.calendar import clock_label
from markets.common.faults import Fault
from markets.common.portal import formats

register = template.Library()

register.filter("figure", formats.figure)
register.filter("mw", formats.megawatts)
register.filter("euros", formats.euros)
register.filter("price", formats.price)
register.filter("day", formats.day_label)
register.filter("instant", formats.instant_label)
register.filter("clock_time", clock_label)


@register.filter
def cause(fault: Fault) -> str:
    return fault.cause(gettext)


@register.filter
def describe(fault: Fault) -> str:
    return fault.describe(gettext)
