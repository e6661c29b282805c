"""The migration that it replaces, for a site on which that one revokes a token.

PostgreSQL makes no index, as it must at the end, while checks of keys are pending.
"""

from importlib import import_module

from django.db import migrations

REPLACED = import_module("markets.registry.migrations.0004_who_else_has_access").Migration


def check_keys(apps, schema_editor):
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    replaces = [("registry", "0004_who_else_has_access")]
    dependencies = REPLACED.dependencies
    operations = [*REPLACED.operations, migrations.RunPython(check_keys, migrations.RunPython.noop)]
