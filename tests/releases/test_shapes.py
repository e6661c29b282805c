import json
import zlib
from enum import StrEnum

import msgspec
import pytest

from markets.balancing.models import TechnicalData
from markets.balancing.models.fields import StructField
from markets.balancing.rules.values import Technical
from markets.common.shapes import LaterVersion, Shape
from tests.releases.shapes import KEPT, breaks, broken_shapes, schema_of, stored_shapes

Colours = StrEnum("Colours", ["red", "green"])
BAND = [("colour", Colours), ("band_kw", int, 0)]


def struct(*fields):
    return msgspec.defstruct("Hour", fields)


def test_every_stored_structure_reads_what_its_version_has_stored():
    kept = json.loads(KEPT.read_text())
    assert list(broken_shapes(kept)) == [], "Give the Shape an upgrade, or undo the change."
    versions = {name: shape.version for name, shape in stored_shapes().items()}
    assert versions == {name: each["version"] for name, each in kept.items()}, (
        "Run `python -m tests.releases.shapes`."
    )


@pytest.mark.parametrize(
    ("fields", "found"),
    [
        ([BAND[0], ("half_band_kw", int, 0)], ["[].band_kw is gone"]),
        ([BAND[0], ("band_kw", str, 0)], ["[].band_kw has lost: int"]),
        ([BAND[0], ("band_kw", int, 1)], ["[].band_kw has lost: default 0"]),
        ([("colour", StrEnum("C", ["red"])), BAND[1]], ["[].colour has lost: 'green'"]),
        ([("zone", str), *BAND], ["[].zone is new, and has no default"]),
        ([*BAND, ("more", struct(("zone", str)) | None, None)], []),
        ([("colour", StrEnum("C", ["red", "green", "blue"])), BAND[1]], []),
    ],
)
def test_a_change_is_a_break_if_a_stored_value_would_be_misread(fields, found):
    then, now = (schema_of(list[struct(*each)]) for each in (BAND, fields))
    assert list(breaks(then, now)) == found


def test_a_value_of_the_first_release_has_no_version_and_reads_as_the_first():
    hour = {"pmin_kw": 1, "pmax_kw": 9, "ramp_up_kw_per_min": 2, "ramp_down_kw_per_min": 3}
    released = zlib.compress(msgspec.msgpack.encode([hour | {"half_band_kw": 5000}]), level=1)
    field = TechnicalData._meta.get_field("hours")
    hours = field.from_db_value(memoryview(released))
    assert hours == (Technical(1, 9, 2, 3, 5000),)
    assert field.get_prep_value(hours) == b"\x01" + released


def test_an_upgrade_carries_5000_kw_into_a_renamed_field():
    old, new = struct(("band_kw", int, 0)), struct(("half_band_kw", int, 0))
    upgrades = [lambda plain: {"half_band_kw": plain["band_kw"]}]
    first, second = StructField(old), StructField(new, upgrades)
    assert second.from_db_value(first.get_prep_value(old(5000))) == new(5000)
    assert second.from_db_value(second.get_prep_value(new(5000))) == new(5000)
    assert second.shape.from_json(Shape(old).to_json(old(5000))) == new(5000)
    assert second.shape.from_json(second.shape.to_json(new(5000))) == new(5000)
    with pytest.raises(LaterVersion):
        first.from_db_value(second.get_prep_value(new(5000)))
