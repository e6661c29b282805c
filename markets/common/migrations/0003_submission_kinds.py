from django.db import migrations, models

import markets.common.models


class Migration(migrations.Migration):
    dependencies = [
        ("common", "0002_journal_chain"),
    ]

    operations = [
        migrations.AlterField(
            model_name="submission",
            name="kind",
            field=models.CharField(
                choices=markets.common.models.submission_kinds, max_length=32, verbose_name="kind"
            ),
        ),
    ]
