"""The page of API tokens. Their instants are real time, in the sandbox too."""

from datetime import timedelta
from typing import Any, cast

from django import forms
from django.db.models import Case, QuerySet, Value, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.actors import require_manager
from markets.common.portal import columns
from markets.common.portal.forms import faults_on
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import ActionView, PortalView
from markets.registry.models import User
from markets.registry.queries.own import tokens_of, users_of
from markets.registry.services.users import issue_token, revoke_token

STATES = {
    "valid": _("Valid"),
    "expired": _("Expired"),
    "revoked": _("Revoked"),
    "idle": _("User deactivated"),
}
TONES = {"valid": "good", "expired": "warn", "revoked": "quiet", "idle": "quiet"}
LIFETIMES = {30: _("In 30 days"), 90: _("In 90 days"), 365: _("In a year"), 0: _("Never")}


class TokenTable(PortalTable):
    title = _("API tokens")
    file_name = "tokens"
    when_empty = _("No token has been issued.")

    name = columns.Text(_("Name"))
    user = columns.Text(_("User"), accessor="user__username")
    via = columns.Text(_("Also held by"), orderable=False)
    ends_in = columns.Text(_("Last characters"), accessor="hint")
    state = columns.Choice(_("State"), STATES, TONES)
    created_at = columns.Instant(_("Issued"))
    expires_at = columns.Instant(_("Expires"), default=LIFETIMES[0])
    actions = columns.Fragment(_("Actions"), "registry/token_actions.html")


class TokenForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100, help_text=_("What it is for."))
    user: Any = forms.ModelChoiceField(
        None,
        label=_("User"),
        to_field_name="username",
        empty_label=None,
        help_text=_(
            "The token acts with this user's role. "
            "A colleague's bears your name too, and ends when you are no longer a manager."
        ),
    )
    days = forms.TypedChoiceField(label=_("Expires"), choices=LIFETIMES, coerce=int, initial=90)

    def __init__(self, users: QuerySet[User], **options: Any) -> None:
        super().__init__(**options)
        cast(Any, self.fields["user"]).queryset = users.filter(is_active=True)


class TokensView(PortalView):
    template_name = "registry/tokens.html"

    def authorise(self) -> None:
        require_manager(self.actor)

    def page(self) -> dict[str, Any]:
        state = Case(
            When(revoked_at__isnull=False, then=Value("revoked")),
            When(expires_at__lte=timezone.now(), then=Value("expired")),
            When(user__is_active=False, then=Value("idle")),
            default=Value("valid"),
        )
        return {
            "table": TokenTable(tokens_of(self.actor).annotate(state=state), self.request),
            "form": TokenForm(users_of(self.actor), initial={"user": self.actor.username}),
        }

    def post(self, request: HttpRequest) -> HttpResponse:
        form = TokenForm(users_of(self.actor), data=request.POST)
        if form.is_valid():
            with faults_on(form):
                return self._issue(**form.cleaned_data)
        return self.show(form=form)

    def _issue(self, name: str, user: User, days: int) -> HttpResponse:
        """No redirect follows, so that the secret enters neither a session nor a cookie."""
        expires_at = timezone.now() + timedelta(days) if days else None
        token, secret = issue_token(self.actor, user, name, expires_at)
        response = self.show(token=token, secret=secret)
        add_never_cache_headers(response)
        return response


class RevokeView(ActionView):
    returns_to = "registry:tokens"

    def act(self) -> str:
        token = get_object_or_404(tokens_of(self.actor), pk=self.kwargs["pk"])
        revoke_token(self.actor, token)
        return gettext("The token %(token)s is revoked.") % {"token": token}
