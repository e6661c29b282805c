import random
from datetime import date, datetime, time
from decimal import Decimal

import pytest

from markets.common.faults import Refused
from markets.common.tables import (
    Choices,
    Layout,
    Series,
    Upload,
    code,
    day,
    integer,
    keyword,
    megawatts,
    number,
    read_table,
)
from markets.common.tables.questions import MarkQuestion, RoundingQuestion
from tests.markets.common.tables.samples import read, refusal, workbook
from tests.markets.common.tables.series_forms import (
    AUTUMN,
    MEASURES,
    ORDINARY,
    QUARTERS,
    SHAPES,
    SPRING,
    TIMES,
    write_day,
)

COLUMNS = (day("day", required=False), code("unit"))
VALUE = megawatts("nomination_mw", blank=True)
KEY = ("day", "unit", "period")
SERIES = Layout((*COLUMNS, integer("period", 1, 100), VALUE), KEY, (), VALUE.name, Series())
HOURLY = Layout(
    (*COLUMNS, integer("period", 1, 25, blank=True, aliases=("ora",)), VALUE),
    KEY,
    wide=VALUE.name,
    series=Series(60),
)
PRODUCTS = Layout(
    (
        *COLUMNS,
        keyword("side", ["buy", "sell"], required=False),
        integer("minutes", 15, 60, required=False),
        integer("period", 1, 100),
        VALUE,
        number("price", 2, required=False),
    ),
    wide=VALUE.name,
    series=Series(minutes=None),
)
MARGINS = Layout(
    (*COLUMNS, integer("period", 1, 100), megawatts("min_mw"), megawatts("max_mw")),
    KEY,
    ordered=(("min_mw", "max_mw"),),
    series=Series(),
)


def lines(text):
    return text.replace(" / ", "\n")


def periods(text, on=ORDINARY, layout=SERIES):
    sent = lines(text) if isinstance(text, str) else text
    return dict(read(sent, layout, day=on).frame.select("period", "nomination_kw").rows())


def codes(text, on=ORDINARY, layout=SERIES):
    return [(fault.row, fault.code) for fault in refusal(lines(text), layout, day=on).faults]


def notes(text, on=ORDINARY):
    return [note.cause() for note in read(lines(text), SERIES, day=on).notes]


def clock(minute):
    return f"{minute // 60:02}:{minute % 60:02}"


def column_of(header, times):
    return f"unit;{header};MW\n" + "".join(f"A;{at};{n}\n" for n, at in enumerate(times, 1))


@pytest.mark.parametrize("told", TIMES)
@pytest.mark.parametrize("shape", SHAPES)
def test_a_day_reads_back_the_same_kw_in_any_shape_time_and_measure(shape, told):
    chance = random.Random(f"{shape} {told}")
    for flow_day, measure in zip([*QUARTERS, AUTUMN], chance.sample(MEASURES, 4), strict=True):
        written = write_day(chance, flow_day, shape, told, measure)
        chosen = None if written.names_its_day else flow_day
        frame = read(written.content, SERIES, day=chosen).frame
        found = frame.select("unit", "period", "nomination_kw").rows()
        assert sorted(found) == sorted((*key, kw) for key, kw in written.kw.items())
        assert set(frame["day"]) == {flow_day if written.names_its_day else None}


HOUR_11 = dict.fromkeys([41, 42, 43, 44], 5_000)
READINGS = {
    "unit;H11 / A;5": HOUR_11,
    "unit;Ora 11 / A;5": HOUR_11,
    "unit;Ora;MW / A;11.00;5": HOUR_11,
    "unit;minutes;period;MW / A;60;11;5": HOUR_11,
    "unit;minutes;11 / A;60;5": HOUR_11,
    "unit;start;minutes;MW / A;10:00;60;5": HOUR_11,
    "unit;Dalle;Alle;MW / A;10:00;11:00;5": HOUR_11,
    "unit;end;minutes;MWh / A;11:00;60;5": HOUR_11,
    "unit;Data Riferimento;Ora;MW / A;27/10/2026;11;5": HOUR_11,
    "unit;10:00 - 11:00 / A;5": HOUR_11,
    "unit;MTU;MW / A;27.10.2026 10:00 - 27.10.2026 11:00;5": HOUR_11,
    "unit;start;MW / A;27/10/2026 10:00-11:00;5": HOUR_11,
    "unit;Ora;1;2;3;4 / A;11;5;5;5;5": HOUR_11,
    "unit;Ora;Periodo;MW / A;11;42;5": {42: 5_000},
    "unit;Ora;Periodo;MW / A;10;42;5": {42: 5_000},
    "unit;Ora;Periodo;MW / A;11;2;5": {42: 5_000},
    "unit;Ora;Periodo;MW / A;10:15;42;5": {42: 5_000},
    "unit;period;timestamp;MW / A;42;yesterday;5": {42: 5_000},
    "unit;Ora;MW / A;10.15;5": {42: 5_000},
    "unit;time;MW / A;10:15:00 AM;5": {42: 5_000},
    "unit;time;MW / A;10:14:59.999;5": {42: 5_000},
    "unit;timestamp (UTC);MW / A;2026-10-27 09:15;5": {42: 5_000},
    "unit;start;MW / A;2026-10-27T04:15:00-05:00;5": {42: 5_000},
    "unit;start;MW / A;202610271015;5": {42: 5_000},
    "unit;start;MW / A;10:00;4 / A;10:30;5": {41: 4_000, 43: 5_000},
    "unit;Fine;MW / A;23:45;4 / A;24:00;5": {95: 4_000, 96: 5_000},
    "unit;Fine;MW / A;27/10/2026 23:45;4 / A;28/10/2026;5": {95: 4_000, 96: 5_000},
    "unit;23:45-00:00 / A;5": {96: 5_000},
    "unit;period;MWh / A;1;0,00025": {1: 1},
    "unit;period;Energia (kWh) / A;1;0,25": {1: 1},
    "Unità (kW);1;2 / A;5;6": {1: 5, 2: 6},
    "unit;1;2 / ;kW; / A;5;6": {1: 5, 2: 6},
    "unit;period;Valore;UdM / A;1;5;kW / A;2;5;mwh / A;3;5;": {1: 5, 2: 20_000, 3: 5_000},
    "unit;period;Nomina;MW / A;1;5;400": {1: 5_000},
    "unit;period;MW / A;1;(1.234,5) / A;2;70- / A;3;(,5)": {1: -1_234_500, 2: -70_000, 3: -500},
    "Prezzi in €/MWh, impianto da 500 kW / unit;1 / A;5": {1: 5_000},
    "Saved at 09:00 UTC, times in CET (UTC+1) / unit;10:15 / A;5": {42: 5_000},
    "Times in UTC / unit;start (UTC);MW / A;09:15;5": {42: 5_000},
    "Times in UTC / unit;09:15Z / A;5": {42: 5_000},
    "unit;period;start;MW / A;11;10:00;5 / A;12;11:00;5": dict.fromkeys(range(41, 49), 5_000),
    "unit;period;Ora;MW / A;1;00:00;5 / A;2;00:00;5 / A;3;00:00;5": dict.fromkeys([1, 2, 3], 5_000),
    "unit;period;start;MW / A;1;00:00;5 / A;2;00:15;5": {1: 5_000, 2: 5_000},
    "unit;period;start;MW / A;1;00:00;5 / A;5;01:00;5": {1: 5_000, 5: 5_000},
    "unit;period;start;MW / A;1;00:00;5 / A;33;08:00;5": {1: 5_000, 33: 5_000},
    "unit;period;Ora;MW / A;4;01:00;5 / A;5;02:00;5": {4: 5_000, 5: 5_000},
    "Periodo;ottobre / unit;period;MW / A;1;5": {1: 5_000},
    "Periodo;A;Commento;Note / 1;5;stima;3": {1: 5_000},
    "MW;period;unit / -;-; / 5;1;A / 5;;Totale NORD / 5;;Totale": {1: 5_000},
    "unit;period;MW / TOTAL;1;5 / TOTAL;2;6": {1: 5_000, 2: 6_000},
}


@pytest.mark.parametrize("sent", READINGS)
def test_a_form_of_time_or_measure_is_read_as_it_is_meant(sent):
    assert periods(sent) == READINGS[sent]


REFUSALS = {
    "unit;H0;H1 / A;1;2": [(1, "no_such_period")],
    "unit;Ora;MW / A;0;5": [(2, "out_of_range")],
    "unit;Ora;MW / A;25;5": [(2, "no_such_period")],
    "unit;H1;2 / A;1;2": [(1, "mixed_periods")],
    "unit;Ora;Quarto;MW / A;11;3;5 / A;11;4;5 / A;11;5;5": [(4, "no_such_period")],
    "unit;Ora;Periodo;MW / A;11;41;5 / A;3;42;5": [(3, "other_hour")],
    "unit;Ora;Quarto;MW / A;10:00;2;5": [(2, "not_a_number")],
    "unit;Ora;minutes;MW / A;11;15;5": [(2, "two_lengths")],
    "unit;start;MW / A;10:00;5 / A;11:00;5": [(2, "unknown_length")],
    "unit;10:00;11:00 / A;5;5": [(2, "unknown_length")],
    "unit;start;MW / A;10:07;5 / A;soon;x": [
        (2, "not_on_a_quarter"),
        (3, "not_a_time"),
        (3, "not_a_number"),
    ],
    "unit;start;MW / A;;5": [(2, "empty_cell")],
    "unit;10:15;1O:30;10:45 / A;1;2;3": [(2, "not_a_time")],
    "unit;10:15;10:15 / A;1;2": [(2, "duplicate_row")],
    "unit;10:00-11:00;10:15 / A;1;2": [(2, "duplicate_row")],
    "unit;start;end;MW / A;10:15;10:00;5": [(2, "bad_end")],
    "unit;start;end;minutes;MW / A;10:00;11:00;15;5": [(2, "two_lengths")],
    "unit;start;minutes;MW / A;23:45;60;5": [(2, "no_such_period")],
    "unit;start;minutes;MW / A;10:00;5;5": [(2, "bad_length")],
    "unit;day;start;MW / A;27/10/2026;28/10/2026 10:15;5": [(2, "other_day")],
    "unit;day;MW / A;27/10/2026;5": [(1, "missing_column")],
    "Periodo;Impianto;Valore / 1;A;5": [(1, "missing_column")],
    "Periodo;A;A / 1;5;6": [(1, "duplicate_column")],
    "Periodo;A / 1;5 / 2;n.d.": [(3, "not_a_number")],
    "unit;period;kW / A;1;0,5": [(2, "too_many_decimals")],
    "unit;period;MWh / A;1;0,0001": [(2, "too_many_decimals")],
    "unit;period;MWh / A;1;250001": [(2, "out_of_range")],
    "unit;period;MW;MWh / A;1;4;1": [(1, "duplicate_column")],
    "unit;period;Energia / A;1;4": [(1, "missing_column")],
    "unit;period;nomination_mw / ;;kW / A;1;5": [(2, "two_measures")],
    "unit;period;MW;UM / A;1;5;kW": [(2, "two_measures")],
    "unit;1;2 / ;MW;GW / A;5;5": [(2, "wrong_measure")],
    "unit;1 / ;kW": [(None, "no_rows")],
    "Valori in kW / unit;1 / A;5": [(2, "measure_in_title")],
    "Nomine 27/10/2026 kW / unit;1 / A;5": [(2, "measure_in_title")],
    "Ottobre 2026 MWh / unit;1 / A;5": [(2, "measure_in_title")],
    "Potenza_kW / unit;1 / A;5": [(2, "measure_in_title")],
    "Times in UTC / unit;start;MW / A;09:15;5": [(3, "utc_in_title")],
    "unit;start;MW / ;UTC;MW / A;09:15;5": [(3, "utc_in_title")],
    "unit;period;MW / A;1;(-5) / A;2;-5-": [(2, "not_a_number"), (3, "not_a_number")],
    "unit;period;MW / Totale;;5 / A;1;5": [(2, "empty_cell")],
}


@pytest.mark.parametrize("sent", REFUSALS)
def test_a_doubtful_time_or_measure_is_refused(sent):
    assert codes(sent) == REFUSALS[sent]


def test_a_clock_time_needs_a_day():
    assert codes("unit;10:15 / A;5", on=None) == [(2, "missing_day")]


@pytest.mark.parametrize("flow_day", [SPRING, AUTUMN])
def test_24_hours_are_refused_on_a_day_on_which_the_clocks_change(flow_day):
    hours = range(1, 25)
    wide = "unit;" + ";".join(f"H{hour}" for hour in hours) + "\nA" + ";1" * 24
    assert codes(wide, flow_day) == [(2, "wrong_period_count")]
    assert codes(column_of("Ora", hours), flow_day) == [(25, "wrong_period_count")]


@pytest.mark.parametrize(
    ("flow_day", "hours"),
    [(ORDINARY, range(24)), (SPRING, [0, 1, *range(3, 24)]), (AUTUMN, [0, 1, 2, *range(2, 24)])],
)
def test_periods_whose_times_lie_an_hour_apart_are_hours(flow_day, hours):
    rows = [["A", n, f"{flow_day} {hour:02}:00", n] for n, hour in enumerate(hours, 1)]
    sent = [["unit", "period", "timestamp", "MW"], *rows]
    quarters = {n: (n + 3) // 4 * 1_000 for n in range(1, 4 * len(hours) + 1)}
    assert periods("\n".join(";".join(map(str, row)) for row in sent), flow_day) == quarters
    assert periods(workbook(sent), flow_day) == quarters


@pytest.mark.parametrize(
    ("flow_day", "hours"), [(SPRING, [0, 1, *range(3, 24)]), (AUTUMN, [0, 1, 2, *range(2, 24)])]
)
def test_the_clocks_hour_may_stand_beside_the_period_when_the_clocks_change(flow_day, hours):
    numbers = range(1, 4 * len(hours) + 1)
    sent = "unit;period;hour;MW\n" + "".join(f"A;{n};{hours[(n - 1) // 4]};{n}\n" for n in numbers)
    assert periods(sent, flow_day) == {n: n * 1_000 for n in numbers}


def test_bare_numbers_from_1_to_24_are_quarter_hours_with_a_note():
    def noted(last, layout=SERIES):
        sent = "unit;" + ";".join(map(str, range(1, last + 1))) + "\nA" + ";1" * last
        return [note.code for note in read(sent, layout, day=ORDINARY).notes]

    assert noted(24) == ["may_be_hours"]
    assert noted(23) == noted(96) == noted(24, HOURLY) == []


def test_a_sheet_for_any_day_leaves_empty_the_columns_that_this_day_lacks():
    assert periods("unit;H24;H25 / A;1;") == dict.fromkeys(range(93, 97), 1_000)
    assert periods("unit;01:45;02:00;03:00 / A;1;;2", SPRING) == {8: 1_000, 9: 2_000}
    assert periods("unit;02:15;02:15 / A;1;") == {10: 1_000}
    assert periods("unit;02:15;02:15 / A;;1", AUTUMN) == {10: None, 14: 1_000}


def test_a_time_in_the_hour_that_repeats_needs_its_twin_or_its_offset():
    assert codes("unit;start;MW / A;02:15;1 / B;02:15;1", AUTUMN) == [
        (2, "ambiguous_time"),
        (3, "ambiguous_time"),
    ]
    assert periods("unit;start;MW / A;02:15+01:00;1", AUTUMN) == {14: 1_000}
    assert codes("unit;start;MW / A;02:15;1", SPRING) == [(2, "time_does_not_exist")]


def test_the_steps_of_an_offer_are_not_taken_for_the_hour_that_repeats():
    sent = "unit;start;MW;price / A;01:45;1;5 / A;01:45;1;6 / A;02:00;1;5 / A;02:00;1;6"
    assert codes(sent, AUTUMN, PRODUCTS) == [(4, "ambiguous_time"), (5, "ambiguous_time")]


@pytest.mark.parametrize("ends", [("02:00", "03:00"), ("03:00", "03:00")])
def test_the_first_of_the_hours_that_repeat_ends_at_two_or_at_three(ends):
    quarters = ["02:15", "02:30", "02:45"]
    sent = column_of("end", ["02:00", *quarters, ends[0], *quarters, ends[1]])
    assert periods(sent, AUTUMN) == {7 + n: n * 1000 for n in range(1, 10)}


@pytest.mark.parametrize("step", [15, 60])
@pytest.mark.parametrize(
    ("prefix", "last"), [("", "24:00"), ("", "00:00"), ("2026-10-27 ", "2026-10-28 00:00")]
)
def test_a_day_of_starts_that_runs_up_to_midnight_is_refused_as_ends(step, prefix, last):
    times = [*(prefix + clock(minute) for minute in range(step, 1440, step)), last]
    assert (len(times) + 1, "times_are_ends") in codes(column_of("start", times))
    found = periods(column_of("end", times))
    assert (len(found), found[1], found[96]) == (96, 1_000, len(times) * 1_000)


def test_half_hours_that_fill_the_day_hold_for_two_quarters():
    found = periods(column_of("start", map(clock, range(0, 1440, 30))))
    assert found == {quarter: (quarter + 1) // 2 * 1_000 for quarter in range(1, 97)}


def test_a_workbooks_own_times_and_instants_are_read():
    sent = workbook([["unit", time(0), time(0, 15)], ["A", 1, 2]])
    assert periods(sent) == {1: 1_000, 2: 2_000}
    instants = [datetime.fromisoformat(f"2026-10-27 00:{minute}") for minute in ("00", "15")]
    for rows in (
        [["unit", *instants], ["A", 1, 2]],
        [["Data", "A"], [instants[0], 1], [instants[1], 2]],
    ):
        assert periods(workbook(rows), None) == {1: 1_000, 2: 2_000}


def test_an_hourly_table_takes_hours_in_any_form_and_no_quarters():
    for sent in ("unit;H11 / A;5", "unit;Ora;MWh / A;10:00;5", "Ora;A / 11;5"):
        assert periods(sent, layout=HOURLY) == {11: 5_000}
    assert periods("unit;start;MW / A;;5", layout=HOURLY) == {None: 5_000}
    for sent in ("unit;Q1 / A;5", "unit;Quarto;MW / A;1;5", "unit;10:15 / A;5"):
        assert codes(sent, layout=HOURLY) == [(2, "bad_length")]
    assert codes("unit;Ora;MWh / A;;5", layout=HOURLY) == [(2, "energy_without_length")]


def test_the_length_of_a_period_may_depend_on_the_day():
    series = Series(lambda flow_day: 60 if flow_day < date(2025, 1, 1) else 15)
    layout = Layout(SERIES.columns, KEY, wide=VALUE.name, series=series)
    frame = read("day;unit;H2\n31/12/2024;A;5\n01/01/2025;A;5", layout).frame
    assert frame["period"].to_list() == [2, 5, 6, 7, 8]


@pytest.mark.parametrize(
    ("sent", "products"),
    [
        ("unit;H11 / A;5", [(60, 11)]),
        ("unit;Q11 / A;5", [(15, 11)]),
        ("unit;11 / A;5", [(None, 11)]),
        ("unit;minutes;H11 / A;30;5", [(30, 21), (30, 22)]),
        ("unit;10:30-11:00 / A;5", [(30, 22)]),
        ("unit;10:00-12:00 / A;5", [(60, 11), (60, 12)]),
        ("unit;minutes;period;MWh / A;30;22;2,5", [(30, 22)]),
    ],
)
def test_where_rows_have_a_length_of_their_own_the_time_gives_it(sent, products):
    frame = read(lines(sent), PRODUCTS, day=ORDINARY).frame
    assert frame.select("minutes", "period").rows() == products
    assert set(frame["nomination_kw"]) == {5_000}


def test_energy_needs_a_length_and_a_price_its_own_measure():
    assert codes("unit;period;MWh / A;1;5", layout=PRODUCTS) == [(2, "energy_without_length")]
    sent = "unit;period;Quantità;Prezzo / ;;kW;%s / A;1;5;9"
    assert periods(sent % "€/MWh", layout=PRODUCTS) == {1: 5}
    assert codes(sent % "€/kWh", layout=PRODUCTS) == [(2, "wrong_measure")]


def test_each_of_several_values_has_its_own_measure_and_none_is_bare():
    frame = read("unit;Ora;Minimo (kW);Massimo [MWh]\nA;1;-500;2", MARGINS).frame
    assert frame.select("period", "min_kw", "max_kw").rows() == [
        (n, -500, 2_000) for n in range(1, 5)
    ]
    assert codes("unit;period;MW / A;1;5", layout=MARGINS) == [(1, "missing_column")] * 2


def test_the_notes_say_how_time_and_measure_were_read():
    assert notes("unit;H1 (kWh);Totale / A;5;5 / Totale;5;5") == [
        "Hours were counted from 1, which starts at 00:00. A value holds for its whole hour.",
        "Values in kWh were read as the energy of 60 minutes, and converted to MW.",
        "The row of totals, “Totale”, was left out.",
        "The column of totals, “Totale”, was left out.",
    ]
    assert notes("unit;02:15;02:15 / A;1;2", AUTUMN) == [
        "Times were read as the starts of periods of 15 minutes, in Italian time unless another"
        " was named.",
        "In the hour that repeats, the times were taken in their order, summer time first.",
    ]
    assert notes("unit;period;MW / A;1;5") == []


def chosen(text, layout=SERIES, **choices):
    return read_table(Upload("", lines(text).encode(), choices=Choices(**choices)), layout)


@pytest.mark.parametrize(("value", "language_mark"), [("1.200", ","), ("(1,200)", ".")])
def test_a_number_that_the_senders_language_reads_otherwise_is_asked_about(value, language_mark):
    sent, sign = f"unit;1;2 / A;7;{value}", -1 if "(" in value else 1
    other_mark = ".,".replace(language_mark, "")
    with pytest.raises(MarkQuestion) as asked:
        chosen(sent, language_mark=language_mark)
    assert asked.value.readings == {language_mark: sign * 1200, other_mark: sign * Decimal("1.2")}
    for mark, kw in ((language_mark, 1_200_000), (other_mark, 1_200)):
        table = chosen(sent, language_mark=language_mark, decimal_mark=mark)
        assert table.frame["nomination_kw"].to_list() == [7_000, sign * kw]
        assert [note.code for note in table.notes] == ["decimal_mark_chosen"]


@pytest.mark.parametrize("values", ["1,200;3", "1.200;0.5"])
def test_no_question_is_put_where_the_language_or_another_number_settles_the_mark(values):
    assert chosen(f"unit;1;2 / A;{values}", language_mark=",").frame["nomination_kw"][0] == 1_200


def test_the_mark_is_asked_about_before_a_misreading_can_be_refused():
    with pytest.raises(MarkQuestion):
        chosen("unit;period;min_mw;max_mw / A;1;900;1.200", MARGINS, language_mark=",")


def test_rounding_to_the_kw_is_offered_and_then_goes_half_away_from_zero():
    sent = "unit;1;2;3 / A;33,333333;5;-0,0005"
    with pytest.raises(RoundingQuestion) as asked:
        chosen(sent, language_mark=",")
    assert asked.value.roundings.first == [(2, "1", "33,333333", 33_333), (2, "3", "-0,0005", -1)]
    table = chosen(sent, language_mark=",", rounds_to_kw=True)
    assert table.frame["nomination_kw"].to_list() == [33_333, 5_000, -1]
    assert [(note.code, note.facts["count"]) for note in table.notes] == [("rounded_to_kw", 2)]


def test_rounding_is_not_offered_beside_other_faults_nor_for_a_price():
    with pytest.raises(Refused, match="too many decimals"):
        chosen("unit;1;2 / A;33,333333;x", language_mark=",")
    with pytest.raises(Refused, match="too many decimals"):
        chosen("unit;1;price / A;5;1,23456", PRODUCTS, language_mark=",", rounds_to_kw=True)
