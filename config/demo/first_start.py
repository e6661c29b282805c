import json
from datetime import datetime
from pathlib import Path

from django.db import transaction
from django.utils import timezone

from config.data_folder import write_private
from config.demo import nominating, story
from config.demo.accounts import create_accounts
from config.demo.fleet import STAFF
from markets.common.calendar import flow_day
from markets.registry.models import User
from markets.timetable.services.sandbox import start_sandbox


def is_first_start() -> bool:
    return not User.objects.exists()


@transaction.atomic
def build(accounts_file: Path, *, empty: bool, start: datetime | None, rules: str | None) -> None:
    """In one transaction, so that an interrupted start leaves nothing half built."""
    if empty:
        start_sandbox(STAFF, start or timezone.now(), rules)
    else:
        story.play(flow_day(timezone.now()), lives_on=True)
    accounts = create_accounts()
    if not empty:
        nominating.ask_for_warnings(User.objects.get(username="brp"))
    write_private(accounts_file, json.dumps(accounts, indent=2) + "\n")
