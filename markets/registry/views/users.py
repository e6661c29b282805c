"""The page on which managers keep their operator's users."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Role, require_manager
from markets.common.portal import columns
from markets.common.portal.forms import faults_on
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import ActionView, PortalView
from markets.registry.models import User
from markets.registry.models.operators import languages
from markets.registry.queries.own import users_of
from markets.registry.services.users import add_user, change_user


class UserTable(PortalTable):
    title = _("Users")
    file_name = "users"

    username = columns.Text(_("Username"))
    email = columns.Text(_("E-mail"))
    role = columns.Choice(_("Role"), Role.choices)
    is_active = columns.Choice(
        _("State"), {True: _("Active"), False: _("Deactivated")}, {True: "good", False: "quiet"}
    )
    opened_by = columns.Text(_("Also open to"))
    last_login = columns.Instant(_("Last sign-in"))
    actions = columns.Fragment(_("Actions"), "registry/user_actions.html")


class UserForm(forms.Form):
    username = forms.CharField(
        label=_("Name"),
        max_length=100,
        help_text=_("The username is this name, @ and your operator's code."),
        widget=forms.TextInput({"autocomplete": "off"}),
    )
    email = forms.EmailField(label=_("E-mail"), max_length=254)
    role = forms.ChoiceField(label=_("Role"), choices=Role.choices)
    language = forms.ChoiceField(label=_("Language"), choices=languages)
    password = forms.CharField(
        label=_("First password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )


class UsersView(PortalView):
    template_name = "registry/users.html"

    def authorise(self) -> None:
        require_manager(self.actor)

    def page(self) -> dict[str, Any]:
        return {
            "table": UserTable(users_of(self.actor), self.request),
            "form": UserForm(initial={"language": self.request.LANGUAGE_CODE}),
        }

    def post(self, request: HttpRequest) -> HttpResponse:
        form = UserForm(request.POST)
        if form.is_valid():
            with faults_on(form):
                given = dict(form.cleaned_data)
                user = add_user(self.actor, given.pop("username"), **given)
                messages.success(request, gettext("%(user)s can sign in now.") % {"user": user})
                return redirect("registry:users")
        return self.show(form=form)


class UserAction(ActionView):
    returns_to = "registry:users"

    def change(self, **changes: Any) -> User:
        user = get_object_or_404(users_of(self.actor), pk=self.kwargs["pk"])
        return change_user(self.actor, user, **changes)


class RoleView(UserAction):
    def act(self) -> str:
        user = self.change(role=self.request.POST.get("role", ""))
        facts = {"user": user, "role": user.get_role_display()}
        return gettext("The role of %(user)s is now: %(role)s.") % facts


class DeactivateView(UserAction):
    def act(self) -> str:
        user = self.change(is_active=False)
        return gettext("%(user)s can no longer sign in or use a token.") % {"user": user}


class ReactivateView(UserAction):
    def act(self) -> str:
        return gettext("%(user)s can sign in now.") % {"user": self.change(is_active=True)}
