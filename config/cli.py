"""The `congrua` command, which is `manage.py` under its installed name."""

import os
import sys
from importlib import import_module

# These start without settings: the first three choose their own, and the others read a file.
STANDALONE_COMMANDS = {
    "demo": "config.management.commands.demo",
    "replay": "config.management.commands.replay",
    "start": "config.management.commands.start",
    "alert_rules": "config.management.commands.alert_rules",
    "match_orders": "markets.continuous.management.commands.match_orders",
    "clear_auction": "markets.auctions.management.commands.clear_auction",
    "guarantee_capacity": "guarantees.accounts.management.commands.guarantee_capacity",
    "check_nominations": "nominations.management.commands.check_nominations",
    "binding_programme": "markets.balancing.management.commands.binding_programme",
}


def main() -> None:
    try:
        _run(["congrua", *sys.argv[1:]])
    except Exception as error:
        from config.operations.outages import advice_on

        if advice := advice_on(error):
            sys.exit(advice)
        raise


def _run(arguments: list[str]) -> None:
    if len(arguments) > 1 and arguments[1] in STANDALONE_COMMANDS:
        import_module(STANDALONE_COMMANDS[arguments[1]]).Command().run_from_argv(arguments)
        return

    from django.core.management import execute_from_command_line

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings.embedded")
    execute_from_command_line(arguments)
