"""A list's filter by flow days, which its export follows."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from markets.common.portal.forms import SPAN_NAMES, SpanForm


def day_path(model_admin: Any) -> str:
    """The lookup of a row's flow day. Empty for a list that doesn't go by days."""
    path = model_admin.date_hierarchy or ""
    return path if path.rpartition("__")[2] == "day" else ""


class SpanFilter(admin.ListFilter):
    """Takes `first_day` and `last_day`, or `week`, for the day of the list's `date_hierarchy`."""

    title = _("flow days")
    template = "admin/common/span_filter.html"

    def __init__(self, request: HttpRequest, params: Any, model: Any, model_admin: Any) -> None:
        super().__init__(request, params, model, model_admin)
        self.lookup = f"{day_path(model_admin)}__range"
        self.form = SpanForm({name: params.pop(name)[-1] for name in SPAN_NAMES if name in params})

    def has_output(self) -> bool:
        return True

    def expected_parameters(self) -> list[str | None]:
        return list(SPAN_NAMES)

    def choices(self, changelist: Any) -> Any:
        kept = changelist.filter_params.items()
        yield {"kept": [(n, each) for n, values in kept if n not in SPAN_NAMES for each in values]}

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if not self.form.is_valid():
            # The causes stand beside the fields.
            return queryset.none()
        return queryset.filter(**{self.lookup: self.form.span.ends}) if self.form.span else queryset
