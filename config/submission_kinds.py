"""What each kind of acknowledgement is called."""

from django.utils.translation import gettext_lazy as _

from config.documents import DOCUMENT_TYPES

SUBMISSION_KINDS = {each.name: each.label for each in DOCUMENT_TYPES} | {
    "pce-confirmation": _("Confirmation of a PCE request"),
    "pce-refusal": _("Refusal of a PCE request"),
    "pce-cancellation": _("Cancellation of a PCE request"),
    "pipe": _("PIPE file"),
    "operators": _("Operators"),
    "units": _("Units"),
    "link-limits": _("Link limits"),
    "positions": _("Positions"),
    "gme-results": _("GME's published results"),
    "technical-data": _("Technical data"),
    "balancing-needs": _("Terna's needs"),
    "balancing-results": _("Terna's balancing results"),
    "balancing-commands": _("Balancing commands"),
    "secondary-energy": _("Secondary reserve energy"),
}
