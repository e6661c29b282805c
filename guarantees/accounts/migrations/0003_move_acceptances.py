from django.db import migrations


def move(apps, schema_editor):
    """Release 0.1.0 kept only the latest, on the offer, and not when it was found."""
    Acceptance = apps.get_model("accounts", "Acceptance")
    offers = apps.get_model("accounts", "AccountOffer").objects.filter(accepted_kw__isnull=False)
    Acceptance.objects.bulk_create(
        (
            Acceptance(offer_id=offer, accepted_kw=accepted_kw, received_at=at)
            for offer, accepted_kw, at in offers.values_list("id", "accepted_kw", "received_at")
        ),
        batch_size=1000,
    )


class Migration(migrations.Migration):
    dependencies = [("accounts", "0002_versions_of_results")]

    operations = [migrations.RunPython(move)]
