from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django import forms
from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.calendar import EARLIEST_DAY, LATEST_DAY
from markets.common.faults import Forbidden, Refused
from markets.common.spans import Span, span_asked
from markets.common.tables import Upload, limits

SPAN_NAMES = ("week", "first_day", "last_day")


@contextmanager
def faults_on(form: forms.BaseForm) -> Iterator[None]:
    """Ends the block at a refusal, and puts each fault on the field that its column names."""
    try:
        yield
    except Forbidden:
        raise
    except Refused as refusal:
        for fault in refusal.faults:
            if fault.row is None and fault.column in form.fields:
                form.add_error(fault.column, fault.cause(gettext))
            else:
                form.add_error(None, fault.describe(gettext))


def seen_in(sent: Mapping[str, Any]) -> datetime | None:
    """When the page was read, as `as_seen` told it. A page that doesn't say has no such guard."""
    try:
        seen = datetime.fromisoformat(sent.get("seen", ""))
    except (TypeError, ValueError):
        return None
    return seen if seen.tzinfo and EARLIEST_DAY <= seen.date() <= LATEST_DAY else None


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
    input_formats = ["%Y-%m-%d"]
    default_validators = [MinValueValidator(EARLIEST_DAY), MaxValueValidator(LATEST_DAY)]


class DayOption(forms.Form):
    day = DayField(
        label=_("Flow day"), required=False, help_text=_("For a file that has no day column.")
    )


class SpanForm(forms.Form):
    """Reads the days that an address names. `span` is None if it names none."""

    week = DayField(required=False)
    first_day = DayField(label=_("First day"), required=False)
    last_day = DayField(label=_("Last day"), required=False)
    span: Span | None = None

    def clean(self) -> None:
        if not self.errors:
            with faults_on(self):
                self.span = span_asked(**{name: self.cleaned_data[name] for name in SPAN_NAMES})


class UploadForm(forms.Form):
    """`common/upload.html` shows it."""

    file = forms.FileField(
        label=_("File"),
        required=False,
        help_text=_("CSV, TSV or XLSX, also gzipped or zipped."),
        widget=forms.FileInput({"data-max-bytes": limits.MAX_BYTES}),
    )
    cells = forms.CharField(
        label=_("Or paste cells, with their header"),
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 4, "spellcheck": "false", "wrap": "off"}),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        too_large = gettext("The file is larger than %(limit)s MB. Split it.")
        self.fields["file"].widget.attrs["data-too-large"] = too_large % {
            "limit": limits.MAX_BYTES // limits.MEGABYTE
        }
        self.fields["cells"].widget.attrs |= {
            "data-max-bytes": settings.DATA_UPLOAD_MAX_MEMORY_SIZE or limits.MAX_BYTES,
            "data-too-large": gettext("That is too much to paste. Send it as a file."),
        }

    def clean(self) -> None:
        if self.errors:
            return
        file, cells = self.cleaned_data["file"], self.cleaned_data.get("cells", "")
        if bool(file) == bool(cells.strip()):
            raise forms.ValidationError(gettext("Choose a file or paste cells: one of the two."))
        if file:
            with faults_on(self):
                limits.check_bytes(file.size)

    def upload(self) -> Upload:
        if file := self.cleaned_data["file"]:
            return Upload(file.name, file.read())
        return Upload("", self.cleaned_data["cells"].encode())
