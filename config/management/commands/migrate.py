"""`migrate`, which ends by posting the results of an earlier release into the ledger."""

from typing import Any

from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from config.upgrading import post_backlog


class Command(migrate.Command):
    def handle(self, *args: Any, **options: Any) -> None:
        super().handle(*args, **options)
        if options["plan"] or options["check_unapplied"]:
            return
        executor = MigrationExecutor(connection)
        is_up_to_date = not executor.migration_plan(executor.loader.graph.leaf_nodes())
        if is_up_to_date and (count := post_backlog()) and options["verbosity"]:
            self.stdout.write(f"Posted {count} lines of earlier results into the ledger.")
