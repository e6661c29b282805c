import re
from decimal import Decimal
from itertools import pairwise

from django.template import Context, Template
from django.utils import translation
from hypothesis import given
from hypothesis import strategies as st

from markets.common.charts import Band, Line, StepChart
from markets.common.charts.axes import round_ticks
from markets.common.charts.steps import BOTTOM, LEFT, RIGHT, TOP

amounts = st.decimals(-1_000_000, 1_000_000, places=3)


def drawn(*values, bands=(), title="A title"):
    line = Line("Final", [None if value is None else Decimal(value) for value in values])
    chart = StepChart(title, "In words", "MW", [f"h{n}" for n in range(len(values))], [line], bands)
    return Template("{{ chart }}").render(Context({"chart": chart}))


def stretches(svg, kind):
    path = re.search(rf'class="[^"]*chart-{kind}" d="([^"]*)"', svg)[1]
    return [
        [tuple(map(float, point.split(","))) for point in stretch.rstrip("Z").split()]
        for stretch in path.split("M")[1:]
    ]


@given(amounts, amounts)
def test_ticks_are_few_evenly_spaced_and_hold_all_values(one, other):
    ticks = round_ticks(min(one, other), max(one, other))
    assert ticks[0] <= min(one, other) <= max(one, other) <= ticks[-1]
    assert 2 <= len(ticks) <= 8
    assert len({high - low for low, high in pairwise(ticks)}) == 1


def test_a_value_holds_for_its_whole_period():
    middle = (LEFT + RIGHT) / 2
    assert stretches(drawn(0, 100), "solid") == [
        [(LEFT, BOTTOM), (middle, BOTTOM), (middle, TOP), (RIGHT, TOP)]
    ]


def test_a_missing_value_leaves_a_gap():
    assert len(stretches(drawn(5, None, 5), "solid")) == 2


def test_a_band_fills_from_its_low_to_its_high_values():
    svg = drawn(50, bands=[Band("Margins", [Decimal(0)], [Decimal(100)])])
    assert stretches(svg, "band") == [[(LEFT, TOP), (RIGHT, TOP), (RIGHT, BOTTOM), (LEFT, BOTTOM)]]


def test_labels_follow_the_locale_and_coordinates_do_not():
    with translation.override("it"):
        svg = drawn(0, "0.5")
    assert ">0,1</text>" in svg
    assert stretches(svg, "solid")[0][-1] == (RIGHT, TOP)


def test_texts_are_escaped():
    assert "&lt;b&gt;" in drawn(1, title="<b>")
