from celery import shared_task

from markets.messaging import mail


@shared_task(name="messaging.send_due_mail")
def send_due_mail(patience_seconds: float | None = None) -> int:
    return mail.send_due_mail(patience_seconds)
