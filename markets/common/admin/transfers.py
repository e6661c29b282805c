"""The import and export pages. Mix one in before `LedgerAdmin`, and name a `TableResource`."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from itertools import chain
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from import_export import admin as library
from import_export.forms import ConfirmImportForm, ExportForm, ImportForm
from import_export.tmp_storages import CacheStorage
from redis import RedisError

from markets.common.admin.resources import Acknowledged, AnyTable, Csv, Xlsx
from markets.common.admin.spans import day_path
from markets.common.faults import Refused
from markets.common.intake.arrival import arrived_at
from markets.common.portal.downloads import long_download
from markets.common.portal.forms import faults_on, seen_in
from markets.common.tables import limits


class AwaitingConfirmation(CacheStorage):
    """In the cache, which all web servers share, and which forgets what nobody confirms."""

    CACHE_LIFETIME = 3600


class TableImportForm(ImportForm):
    required_css_class = "required"

    import_file = forms.FileField(label=_("File"))

    def __init__(self, formats: list[Any], resources: list[Any], **kwargs: Any) -> None:
        super().__init__(formats, resources, **kwargs)
        self.fields["format"].widget = forms.HiddenInput()
        self.fields["import_file"].help_text = resources[0].file_kinds
        self.fields.update(deepcopy(resources[0].options.base_fields))

    def clean(self) -> None:
        if file := self.cleaned_data.get("import_file"):
            with faults_on(self):
                limits.check_bytes(file.size)


def _showing_refusals(request: HttpRequest, view: Callable[[], Any], url: str) -> HttpResponse:
    try:
        return view()
    except Refused as refusal:
        for fault in refusal.faults:
            messages.error(request, fault.describe(gettext))
    except RedisError:
        messages.error(
            request,
            gettext("Redis doesn't answer, and a file waits there to be confirmed. Try it later."),
        )
    return redirect(url)


class ExportMixin(library.ExportMixin):
    """Exports the list as it is filtered."""

    export_formats = [Csv, Xlsx]
    export_form_class = ExportForm
    export_template_name = "admin/common/export.html"
    import_export_change_list_template = "admin/common/change_list.html"

    def export_action(self, request: HttpRequest) -> HttpResponse:
        view = super().export_action
        return _showing_refusals(request, lambda: view(request), request.get_full_path())

    def _do_file_export(
        self, file_format: Csv, request: HttpRequest, queryset: Any, export_form: Any = None
    ) -> HttpResponseBase:
        """The library's own holds the whole table in memory. This reads a day at a time."""
        resource = self.resource_classes[0]()
        rows = chain.from_iterable(map(resource.rows, self._by_day(queryset)))
        name = self.get_export_filename(request, queryset, file_format).rpartition(".")[0]
        return long_download(name, file_format.extension, resource.header, rows)

    def _by_day(self, queryset: Any) -> Iterator[Any]:
        if not (path := day_path(self)):
            yield queryset
            return
        for day in list(queryset.order_by(path).values_list(path, flat=True).distinct()):
            yield queryset.filter(**{path: day})


class ImportExportMixin(library.ImportMixin, ExportMixin):
    import_formats = [AnyTable]
    import_form_class = TableImportForm
    import_template_name = "admin/common/import.html"
    import_export_change_list_template = "admin/common/change_list.html"
    tmp_storage_class = AwaitingConfirmation

    @property
    def _options(self) -> dict[str, forms.Field]:
        return self.resource_classes[0].options.base_fields

    def import_action(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        view = super().import_action
        response: Any = _showing_refusals(request, lambda: view(request), request.path)
        kept = getattr(request.FILES.get("import_file"), "tmp_storage_name", None)
        if kept and "confirm_form" not in getattr(response, "context_data", {}):
            AwaitingConfirmation(name=kept).remove()
        return response

    def process_import(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        view = super().process_import
        return _showing_refusals(request, lambda: view(request), self.url("import"))

    def get_import_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return {"resource": self.resource_classes[0]()}

    def get_import_resource_kwargs(self, request: HttpRequest, **kwargs: Any) -> dict[str, Any]:
        return {}

    def get_import_data_kwargs(self, **kwargs: Any) -> dict[str, Any]:
        form = kwargs["form"]
        options = {name: form.cleaned_data[name] for name in self._options}
        return {"options": options, "seen": seen_in(form.data)}

    def create_confirm_form(
        self, request: HttpRequest, import_form: ImportForm | None = None
    ) -> ConfirmImportForm:
        """Carries the dry run's options on to the import, which overwrites no later change."""
        form = super().create_confirm_form(request, import_form)
        seen = arrived_at().isoformat()
        form.fields["seen"] = forms.CharField(
            required=False, initial=seen, widget=forms.HiddenInput
        )
        for name, field in deepcopy(self._options).items():
            field.widget = forms.HiddenInput()
            form.fields[name] = field
            if import_form:
                form.initial[name] = import_form.cleaned_data[name]
        return form

    def process_result(self, result: Acknowledged, request: HttpRequest) -> HttpResponse:
        """The market may have moved since the dry run, so the acknowledgement has the last word."""
        if result.has_errors():
            messages.error(request, gettext("The file was refused, and nothing was stored."))
        elif result.submission.fault_count:
            messages.warning(request, gettext("The file was imported, but for the rows below."))
        else:
            messages.success(request, gettext("The file was imported."))
        return redirect("admin:common_submission_change", result.submission.pk)
