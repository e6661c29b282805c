"""The e-mails that an embedded site writes to its data folder instead of sending them."""

from collections.abc import Iterator
from dataclasses import dataclass
from email import message_from_bytes, policy
from pathlib import Path

from django.conf import settings

from markets.common.actors import Actor, require_staff

# What Django's file backend writes after each message.
SEPARATOR = b"\n" + b"-" * 79 + b"\n"


@dataclass(frozen=True)
class Mail:
    written: str
    to: str
    subject: str
    body: str


def is_mail_kept() -> bool:
    return settings.EMAIL_BACKEND == "django.core.mail.backends.filebased.EmailBackend"


def mail_files(actor: Actor) -> list[Path]:
    """The latest first: their names start with the time."""
    require_staff(actor)
    if not is_mail_kept():
        return []
    return sorted(Path(getattr(settings, "EMAIL_FILE_PATH", "")).glob("*.log"), reverse=True)


def mails_in(file: Path) -> Iterator[Mail]:
    # What follows the last separator is still being written.
    for text in reversed(file.read_bytes().split(SEPARATOR)[:-1]):
        message = message_from_bytes(text, policy=policy.default)
        body = message.get_body(("plain",))
        yield Mail(
            message["Date"], message["To"], message["Subject"], body.get_content() if body else ""
        )
