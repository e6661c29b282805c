"""What each kind of acknowledgement is called."""

from django.utils.translation import gettext_lazy as _

from config.documents import DOCUMENT_KINDS

SUBMISSION_KINDS = {each.name: each.label for each in DOCUMENT_KINDS} | {
    "pce-confirmation": _("Confirmation of a PCE request"),
    "pce-refusal": _("Refusal of a PCE request"),
    "pce-cancellation": _("Cancellation of a PCE request"),
    "pipe": _("PIPE file"),
}
