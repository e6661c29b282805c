from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("nominations", "0006_standing_instructions")]

    operations = [
        migrations.CreateModel(
            name="Roster",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=32, unique=True)),
                ("units", models.JSONField()),
                ("group_of", models.JSONField()),
                ("balance_units", models.JSONField()),
            ],
        ),
        migrations.AddField(
            model_name="checkresult",
            name="roster",
            field=models.ForeignKey(
                "nominations.roster", models.PROTECT, null=True, related_name="+", db_index=False
            ),
        ),
    ]
