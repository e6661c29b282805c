from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from markets.common.admin import LedgerAdmin, ReasonAction
from markets.messaging.webhooks import services
from markets.messaging.webhooks.models import Delivery, Webhook


class AllowPrivateAddress(ReasonAction):
    slug, title = "allow", _("Allow a private address")
    explanation = _("The operator can then make this site call that address on your own network.")

    @classmethod
    def is_offered(cls, row: Webhook) -> bool:
        return row.is_active and not row.allows_private

    def perform(self) -> None:
        services.allow_private_address(self.actor, self.row, **self.cleaned_data)


@admin.register(Webhook)
class WebhookAdmin(LedgerAdmin):
    list_display = ("url", "operator", "event_types", "allows_private", "is_active", "created_at")
    list_filter = ("is_active", "allows_private")
    search_fields = ("url", "operator__code")
    staff_actions = (AllowPrivateAddress,)


@admin.register(Delivery)
class DeliveryAdmin(LedgerAdmin):
    list_display = ("created_at", "webhook", "event_type", "state", "due_at")
    list_filter = ("state",)
    search_fields = ("webhook__operator__code", "event_type")
    detail_fields = ("message_id", "body", "attempts")
