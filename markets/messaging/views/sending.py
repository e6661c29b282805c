"""A page for every kind of document, made from its declaration alone."""

from typing import Any

from django.http import Http404

from markets.common.intake.kinds import all_kinds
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
