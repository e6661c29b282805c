"""What staff may submit for an operator. `config/documents.py` makes them from the kinds."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

from markets.common.actors import Actor
from markets.common.models import Submission
from markets.common.tables import Document
from markets.common.wiring import wiring

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class DocumentType:
    # The `kind` of its submissions.
    name: str
    label: "StrOrPromise"
    # Takes the flow day of rows that name none.
    submit: Callable[[Actor, Document, date | None], Submission]


def all_document_types() -> dict[str, DocumentType]:
    return {each.name: each for each in wiring().document_types}
