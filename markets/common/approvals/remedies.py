"""What a remedy is. `config/remedies.py` lists them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django import forms

from markets.common.actors import Actor
from markets.common.approvals.models import Proposal
from markets.common.wiring import wiring

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Remedy:
    name: str
    label: "StrOrPromise"
    # Its values become `Proposal.arguments`, as JSON: a day as ISO text, a row as its key.
    # An `UploadForm`'s file becomes `Proposal.upload`.
    form: type[forms.Form]
    # Raises `Refused`, or sums up what it did. It is first tried and rolled back, when proposed,
    # so it may change nothing but the database.
    carry_out: Callable[[Actor, Proposal], Mapping[str, Any]]


def all_remedies() -> dict[str, Remedy]:
    return {remedy.name: remedy for remedy in wiring().remedies}
