"""A user's own account: signing in, password and language."""

from typing import Any

from axes import utils as lockout
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse_lazy
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from markets.common import journal
from markets.common.actors import Door
from markets.common.portal.views import actor_of, way_back
from markets.messaging.mail import ask_for_reset
from markets.registry.services.access import note_password_reset, reset_links
from markets.registry.services.users import choose_language

LANGUAGE_KEPT_SECONDS = 365 * 24 * 3600


class SignIn(auth.LoginView):
    template_name = "account/sign_in.html"
    redirect_authenticated_user = True


class ChangePassword(auth.PasswordChangeView):
    template_name = "account/password.html"
    success_url = reverse_lazy("desk")

    @transaction.atomic
    def form_valid(self, form: Any) -> HttpResponse:
        journal.record(actor_of(self.request), "change password", self.request.user)
        messages.success(
            self.request, _("Your password is changed, and your other browsers are signed out.")
        )
        return super().form_valid(form)


class AskForReset(auth.PasswordResetView):
    """Answers alike, and as fast, whether or not the address is known."""

    template_name = "account/reset_request.html"
    success_url = reverse_lazy("login")

    def form_valid(self, form: Any) -> HttpResponse:
        ask_for_reset(form.cleaned_data["email"], get_language() or settings.LANGUAGE_CODE)
        messages.success(self.request, _("If an account has that address, a link is on its way."))
        return redirect(self.success_url)


class ResetPassword(auth.PasswordResetConfirmView):
    template_name = "account/reset.html"
    token_generator = reset_links
    success_url = reverse_lazy("login")

    @transaction.atomic
    def form_valid(self, form: Any) -> HttpResponse:
        note_password_reset(form.user)
        journal.record(form.user.as_actor(Door.PORTAL), "reset password", form.user)
        lockout.reset(username=form.user.username)
        messages.success(self.request, _("Your password is changed. Sign in with it."))
        return super().form_valid(form)


@login_not_required
@require_POST
def switch_language(request: HttpRequest) -> HttpResponse:
    """The account keeps the choice, for e-mails too; a cookie keeps it for the sign-in page."""
    language = request.POST.get("language", "")
    response = redirect(way_back(request))
    if language not in dict(settings.LANGUAGES):
        messages.error(request, _("Congrua doesn't speak that language."))
        return response
    if request.user.is_authenticated:
        choose_language(actor_of(request), language)
    response.set_cookie(
        settings.LANGUAGE_COOKIE_NAME, language, LANGUAGE_KEPT_SECONDS, samesite="Lax"
    )
    return response
