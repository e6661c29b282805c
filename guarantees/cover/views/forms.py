"""The released address of `guarantees.cover.forms`."""

from guarantees.cover.forms import (
    AmendmentForm,
    DeclarationForm,
    EurosField,
    PercentField,
    TermsForm,
    WhatIfForm,
    WithdrawalForm,
)

__all__ = [
    "AmendmentForm",
    "DeclarationForm",
    "EurosField",
    "PercentField",
    "TermsForm",
    "WhatIfForm",
    "WithdrawalForm",
]
