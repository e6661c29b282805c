import json
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

import openpyxl
import pytest

from markets.common.calendar import ONE_DAY, ROME, period_start
from markets.common.faults import Forbidden
from markets.common.quantities import EMPTY
from markets.common.tables import Upload
from markets.positions.services.imports import import_positions
from settlement.imbalance.models import ImbalancePrices, MeterReadings
from settlement.imbalance.services.prices import submit_prices
from settlement.imbalance.services.readings import submit_readings
from tests.api import Api
from tests.market import DAY, STAFF, Market, accepted, at, codes, upload
from tests.settlement.imbalance.metering import check_until, prices, readings

LONG_DAY = date(2026, 10, 25)
TERNA_HEADER = (
    "Prezzi Giornalieri Quarto Orario;;;;\n"
    "Data Riferimento;Macrozona;Prezzo base;Componente incentivante;Prezzo di sbilanciamento\n"
)


def stored_wh(day=DAY):
    row = MeterReadings.objects.current().get(day=day, unit="A_GAS")
    return [None if wh == EMPTY else wh for wh in row.energy_wh.tolist()]


def stored_prices():
    rows = ImbalancePrices.objects.current()
    return {row.macrozone: (row.price_micro_eur / 10**6).tolist() for row in rows}


def clock_times(day, quarters):
    return [period_start(day, period).astimezone(ROME) for period in range(1, quarters + 1)]


def test_readings_are_whole_wh_in_every_shape_and_measure(market):
    shapes = {
        "unit,period,energy_mwh\nA_GAS,1,2.250001": [2_250_001, None],
        "Unità;Periodo;Energia (kWh)\na_gas;2;1.234,567": [None, 1_234_567],
        "unit,1,2\nA_GAS,2.5,0": [2_500_000, 0],
        "Orario;A_GAS (kWh)\n00:00;1,5\n00:15;(2)": [1_500, -2_000],
        "unit,period,MW\nA_GAS,1,10": [2_500_000, None],
        "unit,period,Potenza\nA_GAS,1,10": [2_500_000, None],
        "unit,period,valore\nA_GAS,1,10": [10_000_000, None],
        "unit,period,value,UM\nA_GAS,1,4,kW\nA_GAS,2,4,kWh": [1_000, 4_000],
        "unit,H1 (MW)\nA_GAS,10": [2_500_000] * 4 + [None],
        # An hour's energy is shared, and keeps its last Wh.
        "unit,Ora,MWh\nA_GAS,1,10.000002": [2_500_000, 2_500_001] * 2 + [None],
        "unit,start,end,kWh\nA_GAS,00:00,00:30,-3": [-1_500, -1_500, None],
    }
    for number, (text, expected_wh) in enumerate(shapes.items()):
        day = DAY + number * ONE_DAY
        accepted(submit_readings(STAFF, upload(text), day))
        assert stored_wh(day)[: len(expected_wh)] == expected_wh, text


def test_a_measure_that_is_unnamed_or_unlikely_is_pointed_out(market):
    def notes(text):
        return [note.code for note in accepted(submit_readings(STAFF, upload(text), DAY)).notes]

    assert notes("unit,period,energy_mwh\nA_GAS,1,50") == []
    assert notes("unit,1\nA_GAS,200") == ["measure_assumed", "beyond_limits"]
    assert notes("unit,period,energy_mwh\nA_LOAD,1,20") == ["beyond_limits"]
    titled = upload("Misure in MW\nunit,1\nA_GAS,20")
    assert codes(submit_readings(STAFF, titled, DAY)) == ["measure_in_title"]


def test_a_faulty_file_is_refused_by_row_and_cause_and_nothing_is_stored(market):
    sent = readings("A_GAS,1,1\nA_GAS,2,n/a\nA_GAZ,3,1\nA_GAS,97,1\nA_GAS,1,2\nA_SUN,1,0.0000001")
    assert [(fault.row, fault.code) for fault in sent.faults] == [
        (3, "not_a_number"),
        (4, "unknown_code"),
        (5, "no_such_period"),
        (6, "duplicate_row"),
        (7, "too_many_decimals"),
    ]
    assert [fault.row for fault in prices("NORD,1,5\nEST,1,5\nSUD,1,").faults] == [3, 4]
    for text in ('{"daily_prices": [', '{"daily_prices": []}'):
        assert submit_prices(STAFF, upload(text)).status == "Reject"
    assert not MeterReadings.objects.exists()
    assert not ImbalancePrices.objects.exists()


def test_the_day_of_100_quarter_hours_keeps_its_repeated_hour_apart(market):
    starts = clock_times(LONG_DAY, 100)
    rows = "".join(
        f"{start:%d/%m/%Y %H:%M:%S};{macrozone};1;0;{period + extra},5\n".replace(".", ",")
        for period, start in enumerate(starts, 1)
        for macrozone, extra in (("NORD", 0), ("SUD", 200))
    )
    accepted(submit_prices(STAFF, upload(TERNA_HEADER + rows)))
    north = [period + 0.5 for period in range(1, 101)]
    assert stored_prices() == {"NORD": north, "SUD": [price + 200 for price in north]}

    rows = "".join(f"A_GAS,{start:%Y-%m-%d %H:%M},{n}\n" for n, start in enumerate(starts, 1))
    accepted(submit_readings(STAFF, upload("unit,start,kWh\n" + rows)))
    assert stored_wh(LONG_DAY) == list(range(1000, 101_000, 1000))
    ordinary = "".join(f"A_SUN,{period},1\n" for period in range(1, 97))
    assert codes(readings(ordinary, LONG_DAY)) == ["wrong_period_count"]


@pytest.mark.parametrize("door", ["body", "file", "latest first"])
def test_ternas_json_is_taken_unchanged(market, door):
    items = [
        {
            "publication_date": "2026-10-26 17:00:00",
            "reference_date": f"{start:%Y-%m-%d %H:%M:%S}",
            "data_type": "Quarto Orario",
            "date_tz": "Europe/Rome",
            "macrozone": "NORD",
            "base_price_EURxMWh": "1",
            "incentive_component_EURxMWh": "0",
            "unbalance_price_EURxMWh": f"{period}.125",
        }
        for period, start in enumerate(clock_times(LONG_DAY, 100), 1)
    ]
    body = {"result": {"status": "Completed"}, "daily_prices": items[:: -1 if " " in door else 1]}
    if door == "file":
        accepted(submit_prices(STAFF, upload(json.dumps(body), "prices.json")))
    else:
        assert Api.of(market, "TERNA").post("imbalance-prices/", body).status_code == 201
    assert stored_prices() == {"NORD": [period + 0.125 for period in range(1, 101)]}


def test_a_day_on_ternas_real_file_matches_a_sum_by_hand(db, reference_data):
    day, path = date(2025, 8, 5), next((reference_data / "terna").glob("*20250805.xlsx"))
    market = Market.small(at(day - ONE_DAY, 14))
    quarters = range(1, 97)
    market.positions({"A_GAS": -10, "A_FARM": -4}, quarters, day)
    accepted(market.nominate("ALFA", {"A_GAS": 10, "A_FARM": 4}, quarters, day))
    check_until(market, at(day + ONE_DAY, 1), day)
    sent = accepted(submit_prices(STAFF, Upload(path.name, path.read_bytes())))
    assert sent.stored_count == 192
    # A_GAS is 1,237 Wh longer in each quarter-hour than in the last, and A_FARM 0.3 MWh short.
    rows = (
        f"A_GAS,{q},{Decimal('2.5') + Decimal('0.001237') * q}\nA_FARM,{q},0.7" for q in quarters
    )
    accepted(readings("\n".join(rows), day))

    cells = list(openpyxl.load_workbook(path).active.values)[2:]
    north, south = ([Decimal(str(c[4])) for c in cells if c[1] == name] for name in ("NORD", "SUD"))
    by_hand = {
        "A_GAS": sum(Decimal("0.001237") * q * price for q, price in enumerate(north, 1)),
        "A_FARM": Decimal("-0.3") * sum(south),
    }
    listed = Api.of(market, "ALFA").rows("imbalances/", day=day, unit="A_GAS,A_FARM")
    assert {row["unit"]: row["amount_eur"] for row in listed} == {
        unit: str(amount.quantize(Decimal("0.01"), ROUND_HALF_UP))
        for unit, amount in by_hand.items()
    }


def test_a_sandboxs_manager_imports_its_own_operators_positions_and_readings(market, settings):
    def positions(actor, unit):
        return import_positions(actor, upload(f"unit,period,position_mw\n{unit},1,-5"), DAY)

    manager, trader = market.actor("ALFA"), market.actor("ALFA", "trader")
    for send in (positions, lambda actor, unit: readings(f"{unit},1,1", by=actor)):
        settings.CONGRUA_SANDBOX = True
        accepted(send(manager, "A_GAS"))
        assert codes(send(manager, "B_GAS")) == ["unknown_code"]
        with pytest.raises(Forbidden):
            send(trader, "A_GAS")
        settings.CONGRUA_SANDBOX = False
        with pytest.raises(Forbidden):
            send(manager, "A_GAS")
