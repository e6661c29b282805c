import re
from decimal import Decimal
from itertools import combinations

from markets.common.charts import Curve, CurveChart, Flow, ZoneDiagram, curves, zones
from markets.common.vocabulary import GEOGRAPHIC_ZONES, VIRTUAL_ZONES


def points(svg, kind):
    path = re.search(rf'class="[^"]*{kind}" d="([^"]*)"', svg)[1]
    return [(float(x), float(y)) for x, y in re.findall(r"(-?[\d.]+),(-?[\d.]+)", path)]


def supply(*steps, price):
    curve = Curve("Supply", [(Decimal(mw), Decimal(eur)) for mw, eur in steps])
    return str(CurveChart("Title", "In words", "MW", "€/MWh", [curve], Decimal(price), "Price"))


def test_a_curve_holds_each_price_over_its_own_quantity():
    corners = points(supply((25, 10), (100, 80), price=80), "solid")
    (x0, y0), (x1, y1), (x2, y2), (x3, y3), _ = corners
    assert (x0, x3) == (curves.LEFT, curves.RIGHT)
    assert x1 == x2 == x0 + (x3 - x0) / 4
    assert y0 == y1 > y2 == y3


def test_an_offer_at_the_cap_runs_off_the_chart_instead_of_flattening_it():
    svg = supply((10, 100), (20, 4000), price=100)
    heights = [y for _, y in points(svg, "solid")]
    assert heights[-1] < curves.TOP < heights[0] < (curves.TOP + curves.BOTTOM) / 2


def test_demand_at_any_price_shows_as_an_upright_line():
    curve = Curve("Demand", [(Decimal(50), Decimal(4000))], rises=False)
    svg = str(CurveChart("Title", "In words", "MW", "€/MWh", [curve], Decimal(100), "Price"))
    *_, (x0, y0), (x1, y1) = points(svg, "solid")
    assert x0 == x1
    assert y0 < curves.TOP < curves.BOTTOM < y1


def test_a_book_without_offers_still_shows_its_price():
    assert "Price" in supply(price=1750)


def test_an_arrow_points_the_way_of_its_flow():
    figures = {"NORD": "100.00", "CNOR": "120.00"}
    for source, sink, way in (("NORD", "CNOR", 1), ("CNOR", "NORD", -1)):
        svg = str(ZoneDiagram("Title", "In words", figures, [Flow(source, sink, "5", True)]))
        tail, _, tip, *_ = points(svg, "chart-flow full")
        assert (tip[1] - tail[1]) * way > 0


def test_no_two_zones_overlap_even_those_that_staff_added():
    codes = [*GEOGRAPHIC_ZONES, *VIRTUAL_ZONES, *(f"NEW{n}" for n in range(8))]
    svg = str(ZoneDiagram("Title", "In words", dict.fromkeys(codes, "1.00"), []))
    corners = [tuple(map(float, xy)) for xy in re.findall(r'x="([\d.]+)" y="([\d.]+)" width', svg)]
    assert len(corners) == len(codes)
    for (x, y), (other_x, other_y) in combinations(corners, 2):
        assert abs(x - other_x) > zones.BOX_WIDTH or abs(y - other_y) > zones.BOX_HEIGHT
