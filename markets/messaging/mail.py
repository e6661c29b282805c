"""Delivers notices by e-mail, at least once: a failed attempt is made again."""

import logging
from collections import defaultdict
from datetime import datetime, timedelta

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.db.models import Q
from django.utils import timezone, translation

from markets.common import clock
from markets.common.models import Notice
from markets.messaging.wording import in_words
from markets.registry.models import User

logger = logging.getLogger(__name__)

RETRY_AFTER = timedelta(minutes=2)


def send_due_mail() -> int:
    """Counts the notices sent."""
    now = clock.now()
    unheld = Q(mail_held_until=None) | Q(mail_held_until__lte=timezone.now())
    due = Notice.objects.filter(unheld, mail_due_at__lte=now)
    sent = 0
    for pk in due.order_by("mail_due_at", "id").values_list("id", flat=True):
        if due.filter(pk=pk).update(mail_held_until=timezone.now() + RETRY_AFTER):
            sent += _send(Notice.objects.get(pk=pk), now)
    return sent


def _send(notice: Notice, now: datetime) -> bool:
    try:
        get_connection().send_messages(_messages(notice))
    except Exception:
        logger.exception("Notice %s could not be e-mailed", notice.pk)
        return False
    stored = Notice.objects.filter(pk=notice.pk)
    # News that came in meanwhile stays due.
    stored.filter(updated_at=notice.updated_at).update(mail_due_at=None)
    stored.update(mailed_at=now, mail_held_until=None)
    return True


def _messages(notice: Notice) -> list[EmailMessage]:
    readers = Q(operator=notice.operator) if notice.operator else Q(is_staff=True)
    addresses = defaultdict(list)
    for user in User.objects.filter(readers, is_active=True).exclude(email=""):
        addresses[user.language].append(user.email)
    messages = []
    for language, recipients in addresses.items():
        with translation.override(language):
            words = in_words(notice)
        body = f"{words.body}\n\n{settings.CONGRUA_SITE_URL}{words.path}\n"
        messages.append(EmailMessage(f"[Congrua] {words.subject}", body, to=recipients))
    return messages
