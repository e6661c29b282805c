"""What the grids share. Their scripts post typed cells as a table, which the user never sees."""

from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from typing import Any

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.translation import gettext

from markets.common.faults import Fault
from markets.common.models import Submission
from markets.common.portal.forms import seen_in
from markets.common.tables import Upload


def typed_table(request: HttpRequest) -> Upload:
    """It overwrites nothing that has changed since the grid was read."""
    return Upload("", request.POST.get("cells", "").encode(), seen=seen_in(request.POST))


def faults_to_mark(faults: Iterable[Fault]) -> list[dict[str, Any]]:
    """The script knows the cell from which it made each row and column."""
    return [
        {"row": f.row, "column": f.column, "code": f.code, "why": f.cause(gettext)} for f in faults
    ]


def grid_report(submission: Submission) -> str:
    """The acknowledgement, without the rows and columns of that table."""
    shown = copy(submission)
    notes = {note.cause(): note for note in submission.notes}.values()
    shown.note_data = Submission.as_data([replace(n, row=None, column=None) for n in notes])
    context = {"submission": shown, "is_from_grid": True}
    return render_to_string("common/acknowledgement.html", context)
