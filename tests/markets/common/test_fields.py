import numpy as np
from django.core import serializers
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from markets.common.fields import add_packed, pack, unpack
from nominations.models import Nomination


@given(arrays(np.int64, array_shapes(min_side=0)))
def test_any_array_comes_back_as_it_was(array):
    assert np.array_equal(unpack(pack(array)), array)


def test_the_stored_form_is_size_dimensions_shape_and_items():
    assert pack(np.array([1, -2])) == bytes.fromhex("04 01 02000000 01000000 feffffff")


def test_a_flat_day_takes_a_tenth_of_the_room_and_the_plain_form_still_reads():
    flat = np.full(96, 150_000)
    plain = bytes.fromhex("04 01 60000000") + flat.astype("<i4").tobytes()
    assert len(pack(flat)) <= len(plain) / 10
    assert unpack(pack(flat)).tolist() == unpack(plain).tolist() == [150_000] * 96


def test_an_array_survives_dumpdata(market):
    market.nominate("ALFA", {"A_GAS": 1.5}, periods=[2])
    stored = Nomination.objects.get()
    (loaded,) = serializers.deserialize("json", serializers.serialize("json", [stored]))
    assert np.array_equal(loaded.object.quantity_kw, stored.quantity_kw)


SERIES = st.lists(st.integers(-5, 5) | st.integers(-(2**40), 2**40), min_size=1, max_size=4)


@given(st.lists(st.tuples(st.integers(0, 1), st.integers(0, 2), SERIES), min_size=1))
def test_packed_series_add_up_as_their_values_do(placed):
    expected, total = [[0] * 6, [0] * 6], np.zeros((2, 6), dtype=np.int64)
    for row, start, values in placed:
        for column, value in enumerate(values, start):
            expected[row][column] += value
    rows, starts, series = zip(*placed, strict=True)
    add_packed(total, rows, starts, [pack(np.array(values)) for values in series])
    assert total.tolist() == expected
