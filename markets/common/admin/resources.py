"""django-import-export's resources and formats, on the one table reader and writer.

Its own parsing and row-by-row saving are left out: they would read `12,5` as 125, and go round
the services.
"""

from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, ClassVar

from django import forms
from django.utils.translation import gettext_lazy as _
from import_export.fields import Field
from import_export.formats.base_formats import Format
from import_export.resources import Resource
from import_export.results import Result
from tablib import Dataset

from markets.common.actors import Actor, Door
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.intake.kinds import DocumentKind
from markets.common.intake.taking import rehearsing, take
from markets.common.models import Submission
from markets.common.portal.downloads import FORMATS
from markets.common.portal.forms import DayOption
from markets.common.tables import Layout, Upload
from markets.common.versioning import Versioned

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class Acknowledged(Result):
    def __init__(self, submission: Submission) -> None:
        super().__init__()
        self.submission = submission

    def has_errors(self) -> bool:
        return self.submission.status == Submission.Status.REJECT


class TableResource(Resource):
    """Name the kind of document that it `takes`: that reads the import, and writes the export."""

    takes: ClassVar[DocumentKind]
    # The export's columns.
    header: ClassVar[Sequence[str]]
    layout: ClassVar[Layout]
    explanation: ClassVar["StrOrPromise"] = ""
    file_kinds: ClassVar["StrOrPromise"] = _("CSV, TSV or XLSX, also gzipped or zipped.")
    # Asked for beside the file, and passed to `submit` by name.
    options: ClassVar[type[forms.Form]] = forms.Form

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if kind := vars(cls).get("takes"):
            cls.layout, cls.explanation = kind.layout, kind.hint
            if kind.export:
                cls.header = kind.export.header
            if kind.is_dated and "options" not in vars(cls):
                cls.options = DayOption

    def submit(self, actor: Actor, upload: Upload, **options: Any) -> Submission:
        return take(self.takes, actor, upload, **options)

    def rows(self, queryset: Any) -> Iterable[Sequence[object]]:
        standing = queryset.current() if issubclass(queryset.model, Versioned) else queryset.all()
        return self.lines(standing)

    def lines(self, rows: Any) -> Iterable[Sequence[object]]:
        if not self.takes.export:
            raise NotImplementedError
        return self.takes.export.lines(rows)

    @classmethod
    def get_display_name(cls) -> str:
        return cls.__name__

    def get_user_visible_fields(self) -> list[Field]:
        return [Field(column_name=name) for name in self.header]

    def import_data(self, dataset: bytes, dry_run: bool = False, **given: Any) -> Acknowledged:
        actor = given["user"].as_actor(Door.ADMIN)
        upload = Upload(given["file_name"], dataset, seen=given.get("seen"))
        with rehearsing() if dry_run else nullcontext():
            return Acknowledged(self.submit(actor, upload, **given["options"]))

    def export(self, queryset: Any = None, **kwargs: Any) -> Dataset:
        return Dataset(*self.rows(queryset), headers=list(self.header))


class AnyTable(Format):
    """Passes the bytes on: the reader tells the format from the content."""

    def __init__(self, encoding: str | None = None) -> None:
        """The library names an encoding, which the reader finds by itself."""

    def get_title(self) -> str:
        return "table"

    def can_import(self) -> bool:
        return True

    def create_dataset(self, in_stream: bytes | None) -> bytes:
        if in_stream is None:
            message = gettext_noop(
                "That file has been imported already, or its dry run has expired."
            )
            raise Refused(Fault("expired", message))
        return in_stream


class Csv(Format):
    extension = "csv"

    def get_title(self) -> str:
        return self.extension.upper()

    def get_extension(self) -> str:
        return self.extension

    def get_content_type(self) -> str:
        return FORMATS[self.extension][1]

    def can_export(self) -> bool:
        return True

    def export_data(self, dataset: Dataset, **kwargs: Any) -> bytes:
        return FORMATS[self.extension][0](dataset.headers, iter(dataset))


class Xlsx(Csv):
    extension = "xlsx"
