from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.actors import require_manager
from markets.common.portal import columns
from markets.common.portal.forms import faults_on
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import ActionView, PortalView
from markets.messaging.webhooks import services
from markets.messaging.webhooks.models import Delivery
from markets.messaging.webhooks.queries import deliveries_of, webhooks_of

TONES = {"pending": "warn", "delivered": "good", "abandoned": "bad"}


class DeliveryTable(PortalTable):
    title = _("Deliveries")
    file_name = "webhook-deliveries"
    when_empty = _("Nothing has been sent.")

    created_at = columns.Instant(_("Created"))
    url = columns.Text("URL", accessor="webhook__url")
    event_type = columns.Text(_("Event"))
    state = columns.Choice(_("State"), dict(Delivery.State.choices), TONES)
    attempts = columns.Fragment(_("Attempts"), "webhooks/attempts.html")
    due_at = columns.Instant(_("Next attempt"))


class WebhookForm(forms.Form):
    url = forms.CharField(label="URL", max_length=500, widget=forms.URLInput)
    event_types = forms.CharField(
        label=_("Event types"),
        max_length=500,
        required=False,
        help_text=_("Empty for all, or how they start: nominations, auctions, acknowledgement."),
    )

    def clean_event_types(self) -> list[str]:
        return self.cleaned_data["event_types"].replace(",", " ").split()


class Webhooks(PortalView):
    template_name = "webhooks/webhooks.html"

    def authorise(self) -> None:
        require_manager(self.actor)

    def page(self) -> dict[str, Any]:
        return {
            "webhooks": webhooks_of(self.actor),
            "table": DeliveryTable(deliveries_of(self.actor), self.request),
            "form": WebhookForm(),
        }

    def post(self, request: HttpRequest) -> HttpResponse:
        form = WebhookForm(request.POST)
        if form.is_valid():
            with faults_on(form):
                added = services.add_webhook(self.actor, **form.cleaned_data)
                response = self.show(added=added, secret=added.secret)
                add_never_cache_headers(response)
                return response
        return self.show(form=form)


class SendTest(ActionView):
    returns_to = "webhooks:webhooks"

    def act(self) -> str:
        webhook = get_object_or_404(webhooks_of(self.actor), pk=self.kwargs["pk"])
        services.send_test(self.actor, webhook)
        return gettext("A test event is on its way. The log shows what becomes of it.")


class Remove(ActionView):
    returns_to = "webhooks:webhooks"

    def act(self) -> str:
        webhook = get_object_or_404(webhooks_of(self.actor), pk=self.kwargs["pk"])
        services.remove_webhook(self.actor, webhook)
        return gettext("The webhook is removed.")
