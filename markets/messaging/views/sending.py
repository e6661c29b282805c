"""A page for every kind of document, made from its declaration alone."""

from functools import cached_property
from typing import Any

from django.http import Http404

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.intake.kinds import all_kinds
from markets.common.portal.forms import DayOption
from markets.common.portal.views import PortalView, UploadView


class Kinds(PortalView):
    template_name = "messaging/kinds.html"

    def page(self) -> dict[str, Any]:
        return {"kinds": [k for k in all_kinds().values() if k.senders.include(self.actor)]}


class Send(UploadView):
    template_name = "messaging/send.html"
    section = "messaging:kinds"

    def authorise(self) -> None:
        if not (kind := all_kinds().get(self.kwargs["kind"])):
            raise Http404
        kind.senders.require(self.actor)
        self.takes = kind

    @cached_property
    def day_form(self) -> DayOption:
        return DayOption(self.request.POST or None)

    def page(self) -> dict[str, Any]:
        return {"options_form": self.day_form} if self.takes and self.takes.is_dated else {}

    def upload_options(self) -> dict[str, Any]:
        if not self.day_form.is_valid():
            raise Refused(Fault("bad_day", gettext_noop("The flow day can't be read.")))
        return self.day_form.cleaned_data
