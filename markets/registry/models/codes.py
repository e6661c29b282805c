from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from stdnum.eu import eic

from markets.common.models import CODE_LENGTH

# No colon, which sets an aggregated portfolio's code apart from any unit's.
CODE_PATTERN = r"[A-Za-z0-9][A-Za-z0-9_.-]*"

validate_code = RegexValidator(
    rf"\A{CODE_PATTERN}\Z",
    _("A code starts with a letter or a digit, and holds only those and _ . -"),
)


def validate_eic(code: str) -> None:
    if not eic.is_valid(code):
        raise ValidationError(_("An EIC has 16 characters, and the last checks the others."))


def eic_field() -> "models.CharField[str, str]":
    return models.CharField("EIC", max_length=16, blank=True, validators=[validate_eic])


def code_field() -> "models.CharField[str, str]":
    return models.CharField(
        _("code"), max_length=CODE_LENGTH, primary_key=True, validators=[validate_code]
    )
