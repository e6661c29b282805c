"""Writes a table's cells. django-tables2 would inspect each column anew for every cell."""

from typing import Any

from django.template import Context
from django.template.base import render_value_in_context
from django.utils.html import conditional_escape, format_html
from django_tables2 import A
from django_tables2.utils import signature


class CellWriter:
    """For one column. What is unusual, such as an empty value, it leaves to the library."""

    def __init__(self, bound_column: Any) -> None:
        self.bound_column, self.column = bound_column, bound_column.column
        self.accessor = A(bound_column.accessor)
        self.arguments, self.takes_all = signature(bound_column.render)
        self.opening = f'<td class="{self.column.css_class}">'
        link = bound_column.link
        is_plain_link = link and callable(link.url) and not link.attrs
        self.link_arguments = signature(link.url)[0] if is_plain_link else None
        owner, _, name = self.accessor.rpartition(A.SEPARATOR)
        self.owner, self.labeller = A(owner), f"get_{name}_display"

    def html(self, row: Any, context: Context) -> str:
        content = self._content(row)
        if isinstance(content, str):
            return f"{self.opening}{conditional_escape(content)}</td>"
        return f"{self.opening}{render_value_in_context(content, context)}</td>"

    def _content(self, row: Any) -> Any:
        bound, record = self.bound_column, row.record
        value = self.accessor.resolve(record, quiet=True)
        if value in self.column.empty_values or self.takes_all or self._takes_label(record):
            return row.get_cell(bound.name)
        given = {
            "value": value,
            "record": record,
            "column": self.column,
            "bound_column": bound,
            "bound_row": row,
            "table": row.table,
        }
        content = bound.render(**{name: given[name] for name in self.arguments})
        if self.link_arguments is None:
            return bound.link(content, **given) if bound.link else content
        url = bound.link.url(**{name: given[name] for name in self.link_arguments})
        return content if url is None else format_html('<a href="{}">{}</a>', url, content)

    def _takes_label(self, record: Any) -> bool:
        """The `value` of a model's field with choices is its label."""
        if "value" not in self.arguments and not self.bound_column.link:
            return False
        owner = self.owner.resolve(record, quiet=True) if self.owner else record
        return hasattr(owner, self.labeller)
