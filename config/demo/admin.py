from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.html import format_html_join
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from config.demo.models import Cast, RefusedScene
from markets.common.actors import Actor
from markets.common.admin.actions import Action
from markets.common.admin.base import LedgerAdmin


class ChooseCast(Action):
    slug, title = "cast", _("Choose who trades")
    explanation = _(
        "Invented operators use the same services as everyone. They leave alone any portfolio on "
        "which a user has acted for that flow day."
    )

    operators_trade = forms.BooleanField(
        label=_("The demo's operators trade every day"), required=False
    )
    counterparty_quotes = forms.BooleanField(
        label=_("A counterparty quotes on MI-XBID"),
        help_text=_("SPECCHIO buys and sells every open product, in each of Italy's zones."),
        required=False,
    )

    def __init__(self, actor: Actor, row: None, **kwargs: Any) -> None:
        self.cast = Cast.objects.first() or Cast()
        super().__init__(actor, row, **kwargs)
        if not self.cast.first_day:
            del self.fields["operators_trade"]

    def first_values(self) -> dict[str, Any]:
        return {name: getattr(self.cast, name) for name in self.base_fields}

    def perform(self) -> None:
        # Not as the admin loads, since the script imports every market's services.
        from config.demo.living import choose_cast

        choose_cast(self.actor, **self.cleaned_data)


@admin.register(RefusedScene)
class RefusedSceneAdmin(LedgerAdmin):
    list_display = ("at", "act", "flow_day", "first_cause")
    detail_fields = ("causes",)
    list_filter = ("act",)
    staff_actions = (ChooseCast,)

    def has_module_permission(self, request: HttpRequest) -> bool:
        return settings.CONGRUA_SANDBOX and super().has_module_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return settings.CONGRUA_SANDBOX and super().has_view_permission(request, obj)

    def action_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not settings.CONGRUA_SANDBOX:
            raise Http404
        return super().action_view(request, *args, **kwargs)

    @admin.display(description=_("cause"))
    def first_cause(self, scene: RefusedScene) -> str:
        return next((fault.cause(gettext) for fault in scene.faults), "")

    @admin.display(description=_("all causes"))
    def causes(self, scene: RefusedScene) -> str:
        lines = ((fault.describe(gettext),) for fault in scene.faults)
        return format_html_join("", "<div>{}</div>", lines)
