from typing import Any

from django import forms
from django.contrib import admin
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.admin import TOTPDevice

from markets.common.actors import Role
from markets.common.admin import Action, InstantField, LedgerAdmin, RowAction
from markets.registry.models import Operator, Token, User
from markets.registry.models.operators import languages
from markets.registry.services import accounts, authenticators, users

# Its own admin would show staff every user's key.
admin.site.unregister(TOTPDevice)


def password_field() -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=_("Password"), strip=False, widget=widget)


class AccountForm(Action):
    email = forms.EmailField(label=_("E-mail"), required=False)
    role = forms.ChoiceField(label=_("Role"), choices=Role.choices, initial=Role.MANAGER)
    language = forms.ChoiceField(label=_("Language"), choices=languages, initial="it")


class AddUser(AccountForm):
    slug, title = "new", _("Add a user")
    explanation = _("The operator is told, and what is done with the password bears your name too.")
    field_order = ["operator", "username"]

    operator = forms.ModelChoiceField(
        Operator.objects.all(), label=_("Operator"), required=False, empty_label=_("Market staff")
    )
    username = forms.CharField(
        label=_("Name"), help_text=_("An operator's user signs in as name@OPERATOR.")
    )
    password = password_field()

    def perform(self) -> str:
        user = accounts.open_account(self.actor, **self.cleaned_data)
        return _("%(user)s can now sign in.") % {"user": user.username}


class UserAction(RowAction):
    def subject(self) -> str:
        return f"{self.row} · {self.row.operator_id or gettext('Market staff')}"


class ChangeUser(AccountForm, UserAction):
    slug, title = "amend", _("Change")
    explanation = _(
        "The operator is told. Deactivation ends the user's sessions and tokens for good."
    )

    is_active = forms.BooleanField(label=_("Active"), required=False)

    def first_values(self) -> dict[str, Any]:
        return {name: getattr(self.row, name) for name in self.fields}

    def perform(self) -> None:
        accounts.change_account(self.actor, self.row, **self.cleaned_data)


class SetPassword(UserAction):
    slug, title = "password", _("Set a password")
    explanation = _("The operator is told, and what is done with the password bears your name too.")

    password = password_field()

    def perform(self) -> str:
        accounts.set_password(self.actor, self.row, **self.cleaned_data)
        message = gettext("The password of %(user)s is set, and their browsers are signed out.")
        return message % {"user": self.row}


class RemoveAuthenticator(UserAction):
    slug, title = "authenticator", _("Remove the authenticator")
    explanation = _("For a user who has lost it. Make sure first who is asking.")

    @classmethod
    def is_offered(cls, row: User) -> bool:
        return authenticators.authenticator_of(row) is not None

    def perform(self) -> str:
        accounts.reset_authenticator(self.actor, self.row)
        message = gettext("The authenticator of %(user)s is removed.")
        return message % {"user": self.row}


class IssueToken(UserAction):
    slug, title = "token", _("Issue a token")
    explanation = _(
        "The operator is told. The token acts under both your names, and ends with your account."
    )
    returns_secret = True

    name = forms.CharField(label=_("Name"), max_length=100)
    expires_at = InstantField(label=_("Expires at"), required=False)

    def perform(self) -> str:
        return accounts.issue_token_to(self.actor, self.row, **self.cleaned_data)


@admin.register(User)
class UserAdmin(LedgerAdmin):
    list_display = ("username", "operator", "role", "email", "is_staff", "is_active", "last_login")
    list_filter = ("is_staff", "is_active", "role")
    search_fields = ("username", "email", "operator__code")
    detail_fields = ("language", "date_joined", "opened_by", "address_set_by")
    staff_actions = (AddUser, ChangeUser, SetPassword, RemoveAuthenticator, IssueToken)


class RevokeToken(RowAction):
    slug, title = "revoke", _("Revoke")
    explanation = _("The token stops working at once, and for good.")

    def subject(self) -> str:
        return (
            f"{self.row} · {self.row.user} · {self.row.user.operator_id or gettext('Market staff')}"
        )

    @classmethod
    def is_offered(cls, row: Token) -> bool:
        return row.is_valid

    def perform(self) -> str:
        users.revoke_token(self.actor, self.row)
        message = gettext("The token %(token)s of %(user)s is revoked.")
        return message % {"token": self.row, "user": self.row.user}


@admin.register(Token)
class TokenAdmin(LedgerAdmin):
    list_display = ("name", "user", "issued_by", "hint", "created_at", "expires_at", "revoked_at")
    search_fields = ("name", "user__username")
    staff_actions = (RevokeToken,)
