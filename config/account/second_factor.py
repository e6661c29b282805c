"""The code that follows the password, and the page that sets up its authenticator."""

from base64 import b32encode
from collections.abc import Callable
from typing import Any, cast

import django_otp
import segno
from django import forms
from django.contrib import messages
from django.contrib.auth.views import RedirectURLMixin, redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView
from django_htmx.http import HttpResponseClientRefresh
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from config.sending.scripts import is_from_script, signed_out
from markets.common.portal.views import actor_of
from markets.registry.models import User
from markets.registry.services import authenticators

NEW_KEY = "new_authenticator_key"


class SecondFactorMiddleware(MiddlewareMixin):
    """Keeps a user who owes a code, or an authenticator, from every page but the one for it."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *arguments: object
    ) -> HttpResponse | None:
        user: Any = request.user
        if not getattr(view, "login_required", True) or user.is_verified():
            return None
        if authenticators.authenticator_of(user):
            page = "second_factor_code"
        elif authenticators.is_obliged(user):
            page = "second_factor"
        else:
            return None
        if request.resolver_match and request.resolver_match.view_name in (page, "status"):
            return None
        if is_from_script(request):
            return signed_out()
        if request.headers.get("HX-Request"):
            return HttpResponseClientRefresh()
        return redirect_to_login(request.get_full_path(), page)


class CodeForm(forms.Form):
    code = forms.RegexField(
        r"^[0-9]{3} ?[0-9]{3}$",
        label=_("Code"),
        help_text=_("The six digits that your authenticator app shows."),
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"}),
    )


class CodeView(RedirectURLMixin, FormView):
    form_class = CodeForm
    next_page = "desk"
    http_method_names = ["get", "post"]
    device: TOTPDevice

    def takes(self, code: str) -> bool:
        return authenticators.takes_code(self.device, code)

    def form_valid(self, form: CodeForm) -> HttpResponse:
        if not self.takes(form.cleaned_data["code"].replace(" ", "")):
            form.add_error("code", _("The code is wrong or used. Wait for the next one."))
            return self.form_invalid(form)
        return self.passed()

    def passed(self) -> HttpResponse:
        self.request.session.cycle_key()
        django_otp.login(self.request, self.device)
        return redirect(self.get_success_url())


class Verify(CodeView):
    template_name = "account/code.html"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if not (device := authenticators.authenticator_of(cast(User, request.user))):
            return redirect("desk")
        self.device = device
        return super().dispatch(request, *args, **kwargs)


class Authenticator(CodeView):
    """A code confirms a new authenticator, or removes the one in use."""

    template_name = "account/authenticator.html"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        self.user = cast(User, request.user)
        in_use = authenticators.authenticator_of(self.user)
        self.is_new = in_use is None
        self.device = in_use or TOTPDevice(
            user=self.user, name="app", key=request.session.setdefault(NEW_KEY, default_key())
        )
        return super().dispatch(request, *args, **kwargs)

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        if self.is_new:
            context["key"] = b32encode(self.device.bin_key).decode()
            context["qr_code"] = segno.make(self.device.config_url).svg_data_uri(scale=4)
        return super().get_context_data(is_obliged=authenticators.is_obliged(self.user), **context)

    def takes(self, code: str) -> bool:
        if self.is_new:
            return authenticators.add_authenticator(actor_of(self.request), self.device, code)
        return super().takes(code)

    def passed(self) -> HttpResponse:
        if self.is_new:
            del self.request.session[NEW_KEY]
            messages.success(self.request, gettext("From now on, signing in takes a code too."))
            return super().passed()
        authenticators.remove_authenticator(actor_of(self.request), self.user)
        messages.success(self.request, gettext("Your authenticator is removed."))
        return redirect("desk")
