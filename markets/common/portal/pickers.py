"""A field that names one of many operators or portfolios. `picker.js` makes a search of it."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString


class CodeInput(forms.TextInput):
    names: Mapping[str, str] = {}

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        list_id = f"{(attrs or {}).get('id', name)}_codes"
        own = {"list": list_id, "autocomplete": "off", "spellcheck": "false"}
        field = super().render(name, value, (attrs or {}) | own, renderer)
        options = format_html_join("", '<option value="{}">{}</option>', self.names.items())
        return format_html('{}<datalist id="{}">{}</datalist>', field, list_id, options)


class CodePicker(forms.CharField):
    """Takes a code in any case, or the whole name that goes with it.

    Anything else passes as typed, for the service to judge. A part of a name is never completed
    here, since nobody would have seen which operator it led to.
    """

    widget = CodeInput

    def to_python(self, value: Any) -> str | None:
        typed, names = super().to_python(value), self.widget.names
        if not typed or typed in names:
            return typed
        sought = typed.casefold()
        found = [code for code in names if code.casefold() == sought]
        found = found or [code for code, name in names.items() if name.casefold() == sought]
        return found[0] if len(found) == 1 else typed


def list_codes(form: forms.BaseForm, **names_by_code: Mapping[str, str]) -> None:
    """What each `CodePicker` searches. It goes into the page: give only what the user may see."""
    for field, names in names_by_code.items():
        form.fields[field].widget.names = names
