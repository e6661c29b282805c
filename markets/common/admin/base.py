"""The admin of a table that nobody edits in place."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, cast

from django.conf import settings
from django.contrib import admin, messages
from django.contrib.admin.utils import quote, unquote
from django.db import models
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor, Door
from markets.common.admin import display
from markets.common.admin.actions import Action, RowAction
from markets.common.admin.spans import SpanFilter, day_path
from markets.common.faults import Forbidden
from markets.common.intake.kinds import DocumentKind
from markets.common.portal.formats import day_label, instant_label
from markets.common.portal.forms import faults_on


def admin_actor(request: HttpRequest) -> Actor:
    return cast(Any, request.user).as_actor(Door.ADMIN)


def _link(row: models.Model) -> str:
    page = f"admin:{row._meta.app_label}_{row._meta.model_name}_change"
    return format_html('<a href="{}">{}</a>', reverse(page, args=[quote(row.pk)]), row)


class LedgerAdmin(admin.ModelAdmin):
    """Every member of staff reads it, and changes it only by its `staff_actions`."""

    staff_actions: Sequence[type[Action]] = ()
    # What staff can send for this list, in a sandbox alone.
    sandbox_table: DocumentKind | None = None
    # What a row's page shows after the list's columns.
    detail_fields: Sequence[Any] = ()

    actions = None
    show_facets = admin.ShowFacets.NEVER
    change_list_template = "admin/common/change_list.html"
    change_form_template = "admin/common/change_form.html"

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.admin_site.has_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.admin_site.has_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        return [self._column(name) for name in self.list_display]

    def get_list_filter(self, request: HttpRequest) -> list[Any]:
        return [*self.list_filter, SpanFilter] if day_path(self) else list(self.list_filter)

    def get_list_select_related(self, request: HttpRequest) -> list[str]:
        shown = (f.name for f in self.opts.fields if f.is_relation and f.name in self.list_display)
        return [*shown, *cast(Sequence[str], self.list_select_related or ())]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        return [self._column(name) for name in (*self.list_display, *self.detail_fields)]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        return self.get_fields(request, obj)

    def _column(self, name: Any) -> Any:
        return self._dated.get(name) or self._unnamed.get(name, name)

    @cached_property
    def _unnamed(self) -> dict[Any, display.Column]:
        """A link without a translated name takes that of the model to which it leads."""
        return {
            field.name: display.column(
                field.name, field.related_model._meta.verbose_name or "", _link
            )
            for field in self.opts.fields
            if isinstance(field, models.ForeignKey)
            and isinstance(field.verbose_name, str)
            and self.admin_site.is_registered(field.related_model)
        }

    @cached_property
    def _dated(self) -> dict[Any, display.Column]:
        """Django's own formats put the month first, and lack the offset where an hour repeats."""
        return {
            field.name: display.column(
                field.name,
                field.verbose_name,
                instant_label if isinstance(field, models.DateTimeField) else day_label,
            )
            for field in self.opts.fields
            if isinstance(field, models.DateField)
        }

    def url_name(self, page: str) -> str:
        return f"{self.opts.app_label}_{self.opts.model_name}_{page}"

    def url(self, page: str, *arguments: int | str) -> str:
        return reverse(f"admin:{self.url_name(page)}", args=[quote(each) for each in arguments])

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.action_view)
        routes = [
            path(
                f"<path:object_id>/{action.slug}/"
                if issubclass(action, RowAction)
                else f"{action.slug}/",
                view,
                {"action": action},
                name=self.url_name(action.slug),
            )
            for action in self.staff_actions
        ]
        return [*routes, *super().get_urls()]

    def buttons(self, row: Any = None) -> list[tuple[str, Any]]:
        """The address and title of each action on this row or, without one, on the list."""
        arguments = [] if row is None else [row.pk]
        buttons = [
            (self.url(action.slug, *arguments), action.title)
            for action in self.staff_actions
            if issubclass(action, RowAction) == (row is not None) and action.is_offered(row)
        ]
        if row is None and settings.CONGRUA_SANDBOX and (kind := self.sandbox_table):
            buttons.append((reverse("messaging:send", args=[kind.name]), kind.label))
        return buttons

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        context = {"title": self.opts.verbose_name_plural, "buttons": self.buttons()}
        return super().changelist_view(request, context | (extra_context or {}))

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        context |= {"title": self.opts.verbose_name, "buttons": self.buttons(kwargs["obj"])}
        return super().render_change_form(request, context, *args, **kwargs)

    def page(self, request: HttpRequest, template: str, **context: Any) -> HttpResponse:
        frame = {**self.admin_site.each_context(request), "opts": self.opts}
        return TemplateResponse(request, template, frame | context)

    def action_view(
        self, request: HttpRequest, action: type[Action], object_id: str | None = None
    ) -> HttpResponse:
        row = None
        if object_id is not None and not (row := self.get_object(request, unquote(object_id))):
            raise Http404
        way_back = request.GET.get("next", "")
        if not url_has_allowed_host_and_scheme(way_back, None) or not way_back.startswith("/"):
            way_back = self.url("change", row.pk) if row else self.url("changelist")
        sent = {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}
        form = action(admin_actor(request), row, initial=request.GET.dict(), **sent)
        context = {"title": action.title, "subtitle": form.subject(), "way_back": way_back}
        context["seen"] = request.POST.get("_seen", standing := form.seen())
        if context["seen"] != standing:
            form.add_error(None, _("This has changed since you opened the page. Open it again."))
        if form.is_valid():
            try:
                with faults_on(form):
                    outcome = form.perform()
                    if action.returns_secret:
                        template = "admin/common/secret.html"
                        return self.page(request, template, secret=outcome, **context)
                    messages.success(request, outcome or form.summary())
                    return redirect(way_back)
            except Forbidden as refusal:
                form.add_error(None, [fault.describe(gettext) for fault in refusal.faults])
        return self.page(request, action.page_template, form=form, **context)


class VersionFilter(admin.SimpleListFilter):
    title = _("version")
    parameter_name = "version"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("all", _("With earlier versions"))]

    def choices(self, changelist: Any) -> Any:
        default, *others = super().choices(changelist)
        return [{**default, "display": _("Current")}, *others]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset if self.value() == "all" else queryset.current()


class VersionedAdmin(LedgerAdmin):
    """Lists what stands now, and the earlier versions on request."""

    def get_list_filter(self, request: HttpRequest) -> list[Any]:
        return [VersionFilter, *super().get_list_filter(request)]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        columns = super().get_list_display(request)
        return [*columns, *self._stamps] if request.GET.get("version") == "all" else columns

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        return [*super().get_fields(request, obj), *self._stamps]

    @property
    def _stamps(self) -> list[display.Column]:
        names = ("received_at", "superseded_at")
        return [self._dated[name] for name in names if name not in self.list_display]
