from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("nominations", "0011_checks_by_gate"),
    ]

    operations = [
        migrations.AddField(
            model_name="standinginstruction",
            name="set_via",
            field=models.CharField(blank=True, editable=False, max_length=150),
        ),
    ]
