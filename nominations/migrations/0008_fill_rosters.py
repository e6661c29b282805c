"""Apart from the changes of schema, which PostgreSQL refuses while checks of keys are pending."""

from collections import defaultdict
from hashlib import blake2b

import msgspec
from django.db import migrations

LISTS = ("units", "group_of", "balance_units")
BATCH = 10_000


def fill(apps, schema_editor):
    results = apps.get_model("nominations", "CheckResult").objects
    rosters = apps.get_model("nominations", "Roster").objects
    ids, last = {}, 0
    while rows := list(
        results.filter(id__gt=last).order_by("id").values_list("id", *LISTS)[:BATCH]
    ):
        sharing = defaultdict(list)
        for last, *lists in rows:
            digest = blake2b(msgspec.json.encode(lists), digest_size=16).hexdigest()
            if digest not in ids:
                ids[digest] = rosters.create(
                    digest=digest, **dict(zip(LISTS, lists, strict=True))
                ).pk
            sharing[ids[digest]].append(last)
        for roster, members in sharing.items():
            results.filter(id__in=members).update(roster=roster)


class Migration(migrations.Migration):
    dependencies = [("nominations", "0007_rosters")]

    operations = [migrations.RunPython(fill)]
