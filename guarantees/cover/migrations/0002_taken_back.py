from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("cover", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="guarantee",
            name="status",
            field=models.CharField(
                choices=[
                    ("declared", "Awaiting review"),
                    ("confirmed", "Confirmed"),
                    ("rejected", "Rejected"),
                    ("taken-back", "Taken back"),
                    ("replaced", "Replaced"),
                    ("withdrawn", "Withdrawn"),
                    ("expired", "Expired"),
                ],
                default="declared",
                max_length=16,
                verbose_name="status",
            ),
        ),
    ]
