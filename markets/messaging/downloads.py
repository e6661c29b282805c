"""The files of an acknowledgement, which the portal and the API both hand out."""

from pathlib import PureWindowsPath

from django.http import Http404, HttpResponse
from django.utils.translation import gettext

from markets.common.api.files import XML
from markets.common.archived import refuse_archived
from markets.common.calendar import flow_day
from markets.common.models import Submission
from markets.common.pipe.acknowledgement import write_fa
from markets.common.pipe.envelope import MARKET, Partner
from markets.common.portal.downloads import attachment
from markets.registry.models import Operator

ANY_FILE = "application/octet-stream"


def functional_acknowledgement(submission: Submission) -> HttpResponse:
    # Staff's own documents are answered to the market.
    operator = Operator.objects.filter(code=submission.operator).first()
    to = Partner(operator.code, operator.name) if operator else MARKET
    return attachment(f"FA_{submission.pk}.xml", write_fa(submission, to, gettext), XML)


def document(submission: Submission) -> HttpResponse:
    """Byte for byte, and never as a type that a browser would run."""
    if not submission.document:
        received_on = flow_day(submission.received_at)
        refuse_archived(received_on, received_on)
        raise Http404
    content = submission.document.content
    name = PureWindowsPath(submission.file_name).name
    return attachment(name or f"document-{submission.pk}.{_extension(content)}", content, ANY_FILE)


def _extension(content: bytes) -> str:
    starts = {b"{": "json", b"<": "xml", b"PK": "zip", b"\x1f\x8b": "gz"}
    head = content[:64].removeprefix(b"\xef\xbb\xbf").lstrip()
    return next((name for start, name in starts.items() if head.startswith(start)), "txt")
