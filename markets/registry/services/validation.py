from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError

from markets.common.faults import Fault, Refused


def validate(row: Any, password: str | None = None) -> None:
    """Django's validation of a row, and of a user's new password, as a refusal."""
    errors: dict[str, list[str]] = {}
    try:
        row.full_clean()
    except ValidationError as error:
        errors |= error.message_dict
    try:
        if password is not None:
            validate_password(password, row)
    except ValidationError as error:
        errors["password"] = error.messages
    if errors:
        raise Refused(
            Fault(
                "invalid",
                "%(cause)s",
                {"cause": cause},
                column=None if field == NON_FIELD_ERRORS else field,
            )
            for field, causes in errors.items()
            for cause in causes
        )
