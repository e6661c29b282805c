from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("ledger", "0003_week_totals"),
        ("registry", "0004_who_else_has_access"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="ledgerline",
            index=models.Index(
                condition=models.Q(("item", "adjustment")),
                fields=["operator", "-id"],
                name="ledger_adjustments",
            ),
        ),
    ]
