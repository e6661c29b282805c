"""An action is a form that calls one service. `LedgerAdmin` gives it a button and a page."""

import json
from dataclasses import replace
from hashlib import sha256
from typing import TYPE_CHECKING, Any, ClassVar

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.calendar import EARLIEST_DAY, LATEST_DAY, local_instant
from markets.common.faults import Refused
from markets.common.models import Submission
from markets.common.portal.answers import answers_label
from markets.common.tables import Records

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class Action(forms.Form):
    """Stands above a list. A refusal is shown on the field that its column names."""

    required_css_class = "required"

    slug: ClassVar[str]
    title: ClassVar["StrOrPromise"]
    explanation: ClassVar["StrOrPromise"] = ""
    page_template: ClassVar[str] = "admin/common/action.html"
    # What `perform` returns is then shown once, and kept out of the messages' cookie.
    returns_secret: ClassVar[bool] = False

    def __init__(self, actor: Actor, row: Any, **kwargs: Any) -> None:
        self.actor, self.row = actor, row
        super().__init__(**kwargs)
        self.initial = self.first_values() | dict(self.initial)

    @classmethod
    def is_offered(cls, row: Any) -> bool:
        """Only hides the button: the service has the last word."""
        return True

    def first_values(self) -> dict[str, Any]:
        return {}

    def seen(self) -> str:
        """A digest of the stored values with which it opens. Once they change, it is refused."""
        return ""

    def subject(self) -> str:
        """What the page is about: its operator, amount and day, where it has them."""
        return "" if self.row is None else str(self.row)

    def perform(self) -> str | None:
        """Calls the service. It may return what to tell staff, which is otherwise `summary`."""
        raise NotImplementedError

    def summary(self) -> str:
        """What was done, to what, and with which values."""
        done = _("%(action)s: done.") % {"action": self.title}
        named = (self.subject(), answers_label(self.fields, self.cleaned_data))
        return f"{done} {' · '.join(filter(None, named))}".strip()

    def as_table_row(self, **fixed: object) -> Records:
        """The form as a table of one row, for a service that takes a document."""
        given = self.cleaned_data | fixed
        return Records([{name: str(v) for name, v in given.items() if v not in (None, "")}])


class RowAction(Action):
    """Stands on the page of one row, which is `self.row`."""

    def seen(self) -> str:
        if not (values := self.first_values()):
            return ""
        standing = json.dumps([values, self.is_offered(self.row)], default=str, sort_keys=True)
        return sha256(standing.encode()).hexdigest()


class ReasonAction(RowAction):
    reason = forms.CharField(label=_("Reason"), max_length=200)


def raise_on_fields(submission: Submission) -> None:
    """For `as_table_row`, whose row number would tell staff nothing."""
    if submission.status == Submission.Status.REJECT:
        raise Refused(replace(fault, row=None) for fault in submission.faults)


class InstantField(forms.DateTimeField):
    """Django refuses a local time that doesn't exist, or exists twice and has no offset."""

    widget = forms.DateTimeInput(format="%Y-%m-%d %H:%M")
    input_formats = ["%d/%m/%Y %H:%M"]
    default_validators = [
        MinValueValidator(local_instant(EARLIEST_DAY)),
        MaxValueValidator(local_instant(LATEST_DAY)),
    ]

    def __init__(self, **kwargs: Any) -> None:
        hint = _("Italian time, as 2026-03-29 14:30. In the hour that repeats, add the offset.")
        super().__init__(**{"help_text": hint, **kwargs})
