from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("nominations", "0008_fill_rosters")]

    operations = [
        migrations.RemoveField(model_name="checkresult", name="units"),
        migrations.RemoveField(model_name="checkresult", name="group_of"),
        migrations.RemoveField(model_name="checkresult", name="balance_units"),
        migrations.AlterField(
            model_name="checkresult",
            name="roster",
            field=models.ForeignKey(
                "nominations.roster", models.PROTECT, related_name="+", db_index=False
            ),
        ),
    ]
