from typing import Any

from django import forms
from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from guarantees.cover.models import Share
from guarantees.cover.models.fields import as_number
from guarantees.cover.queries.capacity import books_of
from markets.common import clock
from markets.common.admin import Action, display
from markets.common.portal import formats
from markets.registry.models import Operator


def euro_column(name: str, label: Any) -> display.Column:
    column = display.column(name, label, lambda eur: display.number(formats.euros(eur)))
    return admin.display(ordering=as_number(name))(column)


def capacities_label(operator: str) -> str:
    """The effect of an action, as its message ends."""
    books = {share: books_of([operator], share, clock.today())[operator] for share in Share.values}
    eur = {share: formats.euros(book.capacity().capacity_eur) for share, book in books.items()}
    message = _(
        "The capacity of %(operator)s is now %(pce)s € on the PCE and %(markets)s € on MGP/MI."
    )
    return message % {"operator": operator, **eur}


class OperatorAction(Action):
    field_order = ["operator"]

    operator = forms.ModelChoiceField(Operator.objects.all(), label=_("Operator"))

    def clean_operator(self) -> str:
        return self.cleaned_data["operator"].code
