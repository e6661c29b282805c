"""`migrate`, which ends by posting earlier results into the ledger, and telling of new rules."""

from typing import Any

from django.core.management import CommandError
from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from config.upgrading import post_backlog
from markets.ledger.models import Backlog
from markets.timetable.services.schedule import announce_newest_rulebook


class Command(migrate.Command):
    def handle(self, *args: Any, **options: Any) -> None:
        super().handle(*args, **options)
        if options["check_unapplied"] and Backlog.objects.exists():
            raise CommandError("Earlier results have yet to be posted: run migrate.")
        if options["plan"] or options["check_unapplied"]:
            return
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return
        announce_newest_rulebook()
        if (count := post_backlog()) and options["verbosity"]:
            self.stdout.write(f"Posted {count} lines of earlier results into the ledger.")
