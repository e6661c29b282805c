from typing import Any

from django import forms
from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from guarantees.cover.models.fields import as_number
from markets.common.admin import Action, display
from markets.common.portal import formats
from markets.registry.models import Operator


def euro_column(name: str, label: Any) -> display.Column:
    column = display.column(name, label, lambda eur: display.number(formats.euros(eur)))
    return admin.display(ordering=as_number(name))(column)


class OperatorAction(Action):
    field_order = ["operator"]

    operator = forms.ModelChoiceField(Operator.objects.all(), label=_("Operator"))

    def clean_operator(self) -> str:
        return self.cleaned_data["operator"].code
