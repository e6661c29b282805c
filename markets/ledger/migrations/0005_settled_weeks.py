from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("ledger", "0004_adjustments_index")]

    operations = [
        migrations.AddField(
            model_name="weektotal",
            name="settled_cents",
            field=models.BigIntegerField(db_default=0),
        ),
        migrations.AddIndex(
            model_name="weektotal",
            index=models.Index(
                condition=models.Q(("gross_cents", models.F("settled_cents")), _negated=True),
                fields=["operator", "week"],
                name="unsettled_weeks",
            ),
        ),
    ]
