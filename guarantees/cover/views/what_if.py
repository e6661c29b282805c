from typing import Any

from guarantees.cover.forms import WhatIfForm
from guarantees.cover.queries.own import own_code
from guarantees.cover.queries.what_if import what_if
from markets.common import clock
from markets.common.portal.views import PortalView


class WhatIfView(PortalView):
    template_name = "cover/what_if.html"

    def authorise(self) -> None:
        own_code(self.actor)

    def page(self) -> dict[str, Any]:
        form = WhatIfForm(self.request.GET or None, initial={"day": clock.tomorrow()})
        outlook = what_if(self.actor, **form.cleaned_data) if form.is_valid() else None
        return {"form": form, "outlook": outlook}
