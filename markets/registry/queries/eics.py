"""The Energy Identification Codes of those zones and units that have one."""

from markets.registry.models import Unit, Zone


def zone_eics() -> dict[str, str]:
    return dict(Zone.objects.exclude(eic="").values_list("code", "eic"))


def unit_eics() -> dict[str, str]:
    return dict(Unit.objects.exclude(eic="").values_list("code", "eic"))


def units_by_eic() -> dict[str, str]:
    return {eic: code for code, eic in unit_eics().items()}
