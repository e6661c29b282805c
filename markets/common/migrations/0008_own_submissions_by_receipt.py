from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("common", "0007_archived_month")]

    operations = [
        migrations.AddIndex(
            model_name="submission",
            index=models.Index(
                fields=["operator", "received_at"], name="own_submissions_by_receipt"
            ),
        ),
    ]
