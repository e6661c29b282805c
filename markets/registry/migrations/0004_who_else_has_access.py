import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models
from django.utils import timezone


def find_issuers(apps, schema_editor):
    """The journal says who issued each token: its subject is the token's name and hint."""
    database = schema_editor.connection.alias
    users = (
        apps.get_model("registry", "User").objects.using(database).in_bulk(field_name="username")
    )
    tokens = apps.get_model("registry", "Token").objects.using(database)
    entries = apps.get_model("common", "JournalEntry").objects.using(database)
    issuers = {
        (entry.subject, entry.details.get("user")): users.get(entry.username)
        for entry in entries.filter(action="issue token").exclude(door="command").order_by("id")
    }
    for token in tokens.select_related("user"):
        issuer = issuers.get((f"{token.name} (…{token.hint})", token.user.username))
        if issuer and issuer.pk != token.user_id:
            tokens.filter(pk=token.pk).update(issued_by=issuer)
            if not (issuer.is_active and (issuer.is_staff or issuer.role == "manager")):
                tokens.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now())
    if schema_editor.connection.vendor == "postgresql":
        # It makes no index, as it must at the end, while checks of keys are pending.
        schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [
        ("common", "0001_initial"),
        ("registry", "0003_eic"),
    ]

    operations = [
        migrations.AddField(
            model_name="token",
            name="issued_by",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="issued by",
            ),
        ),
        migrations.AddField(
            model_name="token",
            name="issued_via",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="user",
            name="address_set_by",
            field=models.CharField(
                blank=True, editable=False, max_length=150, verbose_name="address given by"
            ),
        ),
        migrations.AddField(
            model_name="user",
            name="generation",
            field=models.PositiveIntegerField(default=0, editable=False),
        ),
        migrations.AddField(
            model_name="user",
            name="opened_by",
            field=models.CharField(
                blank=True, editable=False, max_length=150, verbose_name="also open to"
            ),
        ),
        migrations.RunPython(find_issuers, migrations.RunPython.noop),
    ]
