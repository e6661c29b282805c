from celery import shared_task

from nominations.services import following


@shared_task(name="nominations.follow_instructions")
def follow_instructions() -> int:
    return following.follow_instructions()
