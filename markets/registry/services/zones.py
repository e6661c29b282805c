"""Zones and their links. Neither is ever removed, since past days refer to them."""

from django.db import transaction

from markets.common import journal
from markets.common.actors import Actor, require_staff
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import lock
from markets.registry.models import Link, Zone
from markets.registry.services.codes import refuse_twin
from markets.registry.services.validation import validate


@transaction.atomic
def add_zone(actor: Actor, code: str, name: str, is_geographic: bool) -> Zone:
    require_staff(actor)
    lock("zones")
    zone = Zone(code, name, is_geographic)
    validate(zone)
    refuse_twin(zone.code, Zone.objects.values_list("code", flat=True), "code")
    zone.save(force_insert=True)
    journal.record(actor, "add zone", zone, name=name, is_geographic=is_geographic)
    return zone


@transaction.atomic
def rename_zone(actor: Actor, zone: Zone, name: str, eic: str = "") -> None:
    require_staff(actor)
    zone.name, zone.eic = name, eic
    validate(zone)
    zone.save(update_fields=["name", "eic"])
    journal.record(actor, "rename zone", zone, name=name, eic=eic)


@transaction.atomic
def add_link(actor: Actor, one: Zone, other: Zone) -> Link:
    require_staff(actor)
    lock("zones")
    if one == other:
        message = gettext_noop("A link joins two different zones.")
        raise Refused(Fault("same_zone", message, column="other"))
    zone_a, zone_b = sorted((one.code, other.code))
    link = Link(zone_a_id=zone_a, zone_b_id=zone_b)
    validate(link)
    link.save()
    journal.record(actor, "add link", link)
    return link
