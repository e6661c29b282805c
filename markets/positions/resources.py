from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.admin.resources import DayOption, TableResource
from markets.common.models import Submission
from markets.common.tables import Upload
from markets.positions.gme.services.awards import import_awards
from markets.positions.services.imports import (
    POSITION_TABLE,
    import_positions,
    prices_of,  # noqa: F401 (released here)
)


class PositionOptions(DayOption):
    session = forms.CharField(
        label=_("Session"),
        initial="MGP",
        max_length=16,
        help_text=_("For rows that name none: MGP, an intraday auction such as MI-A1, or MI-XBID."),
    )
    from_gme = forms.BooleanField(
        label=_("GME's own file"),
        required=False,
        help_text=_(
            "In place of these columns: BidNotification files, or the public offers table. "
            "Several may come in a zip."
        ),
    )


class PositionResource(TableResource):
    takes = POSITION_TABLE
    options = PositionOptions

    def submit(self, actor: Actor, upload: Upload, **options: Any) -> Submission:
        if options["from_gme"]:
            return import_awards(actor, upload, options["day"])
        return import_positions(actor, upload, options["day"], options["session"])
