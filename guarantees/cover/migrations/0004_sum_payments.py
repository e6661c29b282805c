from collections import Counter

from django.db import migrations


def sum_payments(apps, schema_editor):
    database = schema_editor.connection.alias
    settled_cents: Counter[tuple] = Counter()
    for payment in apps.get_model("cover", "Payment").objects.using(database):
        week = payment.operator_id, payment.share, payment.monday
        settled_cents[week] -= int(payment.amount_eur.scaleb(2))
    totals = apps.get_model("ledger", "WeekTotal").objects.using(database)
    for (operator, share, monday), cents in settled_cents.items():
        if cents:
            totals.update_or_create(
                operator_id=operator,
                share=share,
                week=monday,
                defaults={"settled_cents": cents},
                create_defaults={"settled_cents": cents, "gross_cents": 0},
            )


class Migration(migrations.Migration):
    dependencies = [("cover", "0003_payment_last_line"), ("ledger", "0005_settled_weeks")]

    operations = [migrations.RunPython(sum_payments, migrations.RunPython.noop)]
