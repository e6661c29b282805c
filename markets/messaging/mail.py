"""Delivers notices and reset links by e-mail, at least once: a failed attempt is made again."""

import logging
from collections import defaultdict
from collections.abc import Callable, Hashable
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.contrib.auth.forms import PasswordResetForm
from django.core.mail import EmailMessage, get_connection
from django.db.models import Min, Q, QuerySet
from django.template.loader import render_to_string
from django.utils import timezone, translation

from markets.common import clock
from markets.common.models import Notice
from markets.messaging.couriers import Claim, Couriers, Errand
from markets.messaging.models import ResetRequest
from markets.messaging.wording import in_words
from markets.registry.models import User
from markets.registry.services.access import reset_links

logger = logging.getLogger(__name__)

RETRY_AFTER = timedelta(minutes=2)
# Whoever asked for a link has given up by then.
RESET_WANTED_FOR = timedelta(hours=1)
# Connections to the mail server.
AT_ONCE = 8

_couriers = Couriers(AT_ONCE)


def ask_for_reset(address: str, language: str) -> None:
    """Looks at no account, so neither the answer nor its delay shows whether one exists."""
    asked = ResetRequest(address=address.lower(), language=language)
    ResetRequest.objects.bulk_create([asked], ignore_conflicts=True)


def send_due_mail(patience_seconds: float | None = None) -> int:
    """Counts the notices and reset links sent."""
    return _couriers.deliver(partial(_due, clock.now(), timezone.now()), patience_seconds)


def _due(now: datetime, real_now: datetime) -> dict[Hashable, Claim]:
    unheld = Q(mail_held_until=None) | Q(mail_held_until__lte=real_now)
    resets = ResetRequest.objects.filter(unheld)
    notices = Notice.objects.filter(unheld, mail_due_at__lte=now)
    oldest = notices.values_list("operator").annotate(first=Min("id")).order_by("first")
    return {
        **{
            f"reset {pk}": partial(_claim, resets, pk, _reset_errand)
            for pk in resets.order_by("id").values_list("id", flat=True)[:AT_ONCE]
        },
        **{
            f"operator {operator}": partial(_claim, notices, pk, partial(_notice_errand, now))
            for operator, pk in oldest
        },
    }


def _claim(due: QuerySet, pk: int, errand_of: Callable[[Any], Errand]) -> Errand | None:
    if not due.filter(pk=pk).update(mail_held_until=timezone.now() + RETRY_AFTER):
        return None
    try:
        return errand_of(due.model.objects.get(pk=pk))
    except Exception:
        logger.exception("%s %s could not be put into words", due.model.__name__, pk)
        # An errand all the same, so that the lane goes on to its next message.
        return Errand(lambda: None, lambda outcome: False)


def _send(messages: list[EmailMessage]) -> None:
    get_connection().send_messages(messages)


def _notice_errand(now: datetime, notice: Notice) -> Errand:
    def record(outcome: None) -> bool:
        stored = Notice.objects.filter(pk=notice.pk)
        # News that came in meanwhile stays due.
        stored.filter(updated_at=notice.updated_at).update(mail_due_at=None)
        stored.update(mailed_at=now, mail_held_until=None)
        return True

    return Errand(partial(_send, _messages(notice)), record)


class _ResetLinks(PasswordResetForm):
    """Django's form finds the accounts and makes their links. This keeps its e-mails for later."""

    def messages(self) -> list[EmailMessage]:
        self._written: list[EmailMessage] = []
        if self.is_valid():
            site_url = settings.CONGRUA_SITE_URL
            self.save(
                domain_override=site_url,
                token_generator=reset_links,
                extra_email_context={"site_url": site_url},
            )
        return self._written

    def send_mail(self, _: str, __: str, context: dict[str, Any], *args: Any, **more: Any) -> None:  # type: ignore[override]
        subject = render_to_string("account/reset_subject.txt", context).strip()
        body = render_to_string("account/reset_mail.txt", context)
        self._written.append(EmailMessage(subject, body, to=[context["email"]]))


def _reset_errand(asked: ResetRequest) -> Errand:
    messages = []
    if asked.asked_at > timezone.now() - RESET_WANTED_FOR:
        with translation.override(asked.language):
            messages = _ResetLinks({"email": asked.address}).messages()

    def record(outcome: None) -> bool:
        asked.delete()
        return bool(messages)

    return Errand(partial(_send, messages), record)


def _messages(notice: Notice) -> list[EmailMessage]:
    readers = Q(operator=notice.operator) if notice.operator else Q(is_staff=True)
    addresses = defaultdict(list)
    for user in User.objects.filter(readers, is_active=True).exclude(email=""):
        addresses[user.language].append(user.email)
    # An address that has just been replaced or deactivated must hear of that too.
    also_to = notice.facts.get("also_to")
    if also_to and not any(also_to in each for each in addresses.values()):
        addresses[notice.facts.get("language", settings.LANGUAGE_CODE)].append(also_to)
    messages = []
    for language, recipients in addresses.items():
        with translation.override(language):
            words = in_words(notice)
        body = f"{words.body}\n\n{settings.CONGRUA_SITE_URL}{words.path}\n"
        messages.append(EmailMessage(f"[Congrua] {words.subject}", body, to=recipients))
    return messages
