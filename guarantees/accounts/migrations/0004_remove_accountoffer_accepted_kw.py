from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("accounts", "0003_move_acceptances")]

    operations = [migrations.RemoveField(model_name="accountoffer", name="accepted_kw")]
