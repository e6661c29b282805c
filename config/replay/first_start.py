import json
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path

from django.db import transaction

from config.data_folder import write_private
from config.demo.accounts import create_account, create_accounts
from config.demo.progress import take_steps
from config.replay.loading import FolderFault, Replay, largest_brp
from markets.registry.models import Operator


@transaction.atomic
def build(replay: Replay, operators: Sequence[str], accounts_file: Path) -> None:
    """In one transaction, so that a fault leaves nothing half built."""
    take_steps(replay.steps())
    known = {code.upper(): code for code in Operator.objects.values_list("code", flat=True)}
    codes = list(dict.fromkeys(_known(code, known) for code in operators)) or [largest_brp()]
    if not replay.clears:
        replay.fund(codes)
    accounts = [create_account("brp", code, username=code) for code in codes]
    accounts += create_accounts(roles=("terna", "staff"))
    write_private(accounts_file, json.dumps(accounts, indent=2) + "\n")


def _known(asked: str, known: dict[str, str]) -> str:
    if code := known.get(asked.upper()):
        return code
    nearest = get_close_matches(asked.upper(), known, n=1)
    hint = f" Did you mean {known[nearest[0]]}?" if nearest else ""
    raise FolderFault(f"The folder has no operator {asked}.{hint}")
