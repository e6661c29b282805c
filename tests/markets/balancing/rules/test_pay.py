from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from markets.balancing.rules.commands import command_for, commanded_kw
from markets.balancing.rules.pay import settle
from markets.balancing.rules.totals import MB_COLUMNS, MSD_COLUMNS, mb_totals, msd_totals
from markets.balancing.rules.values import Continuation, Market, PayRule, Purpose, SecondaryEnergy

from .building import DAY, at, awarded, on_mb, opened, unit


def for_an_hour(day, delta_mw):
    """Commands that keep a difference from 09:00 to 10:00, which is hour 10."""
    keep = Continuation.HOLD_DIFFERENCE
    return [
        command_for(day, at(clock), at(clock), mw * 1000, mw * 1000, keep)
        for clock, mw in ((9, delta_mw), (10, 0))
    ]


def paid(statement, market):
    """Hour 10, as `{(rule, offer, price): (MWh, euros)}`."""
    sums = {}
    for line in statement.lines:
        if line.hour == 10 and line.market == market:
            key = line.rule, f"{line.scope} {line.purpose}", line.price_cents / 100
            energy, amount = sums.get(key, (0, 0))
            sums[key] = energy + line.energy_wh / 1e6, amount + line.amount_cents / 100
    return sums


def test_slide_altri_servizi_mb_pays_msd_from_pmi_and_mb_from_pmsd():
    day = on_mb(awarded(opened(), 160), GR1_sell=(20, 95))
    statement = settle(day, for_an_hour(day, 30))
    assert paid(statement, Market.MSD) == {
        ("as-bid", "GR1 buy", 60): (30, -1800),
        ("as-bid", "GR2 buy", 40): (10, -400),
    }
    assert paid(statement, Market.MB) == {
        ("as-bid", "GR1 sell", 95): (20, 1900),
        ("as-bid", "GR2 sell", 120): (10, 1200),
    }
    assert statement.total_cents == (24 * -2200 + 3100) * 100


def test_slide_altri_servizi_mb_pays_incremento_at_the_lowest_sale_price():
    day = on_mb(awarded(opened(), 200), of=unit(pmax=150))
    assert paid(settle(day, for_an_hour(day, -20)), Market.MB) == {
        ("incremento", "GR1 sell", 100): (30, 3000)
    }
    assert paid(settle(day, for_an_hour(day, 10)), Market.MB) == {
        ("incremento", "GR1 sell", 100): (50, 5000),
        ("as-bid", "GR1 sell", 100): (10, 1000),
    }


def test_a_unit_held_at_pvtc_buys_only_what_a_command_takes_below_it():
    day = on_mb(awarded(opened(), 200), of=unit(pmax=150))
    assert settle(day).lines == ()
    assert paid(settle(day, for_an_hour(day, -70)), Market.MB) == {
        ("as-bid", "GR2 buy", 40): (20, -800)
    }


def test_slide_riserva_secondaria_pays_revoca_the_difference_of_sale_prices():
    day = awarded(opened(400), 390, half_band_kw=10_000)
    assert paid(settle(day, [], [SecondaryEnergy(10, up_kwh=8000)]), Market.MB) == {
        ("revoca", "RS sell", 140 - 100): (8, 320)
    }


def test_slide_riserva_secondaria_pays_netting_the_difference_of_sale_prices():
    day = awarded(opened(400), 400)
    statement = settle(day, for_an_hour(day, -10), [SecondaryEnergy(10, up_kwh=12_000)])
    assert paid(statement, Market.MB) == {
        ("as-bid", "GR1 buy", 60): (10, -600),
        ("netting", "RS sell", 140 - 100): (10, 400),
        ("secondary", "RS sell", 140): (2, 280),
    }


def test_secondary_energy_downward_is_the_mirror_image():
    day = awarded(opened(), 205)
    assert paid(settle(day, [], [SecondaryEnergy(10, down_kwh=8000)]), Market.MB) == {
        ("revoca", "RS buy", 20 - 60): (5, 200),
        ("secondary", "RS buy", 20): (3, -60),
    }


def start_ups(day, commands=()):
    lines = settle(day, commands).lines
    return [(line.starts, line.amount_cents) for line in lines if line.rule == PayRule.START_UP]


def test_slide_remunerazione_accensione_case_a_two_starts_against_one_pay_one():
    day = awarded(opened({1: 0, 3: 100}), {1: 0, 3: 100, 15: 0, 19: 100})
    assert start_ups(day) == [(1, 5000_00)]
    assert settle(day).msd_cents == -4 * 100 * 10_00


def test_slide_remunerazione_accensione_case_b_one_start_against_two_pays_nothing():
    assert start_ups(awarded(opened({1: 0, 3: 100, 15: 0, 19: 100}), {1: 0, 3: 100})) == []


def test_slide_remunerazione_accensione_counts_starts_after_mb_at_its_price():
    day = on_mb(awarded(opened(0), 0), AC_sell=(0, 4000))
    assert start_ups(day, for_an_hour(day, 100)) == [(1, 4000_00)]


POWER = st.dictionaries(st.integers(2, 24), st.just(0) | st.integers(100, 400), max_size=4)


@settings(max_examples=40)
@given(POWER, POWER, st.integers(-400, 200), st.integers(0, 59), st.integers(0, 30_000))
def test_statement_lines_sum_to_the_totals_and_to_the_energy(pmi, pmsd, delta, minute, up_kwh):
    day = awarded(opened({1: 200} | pmi), {1: 200} | pmsd)
    commands = [
        command_for(day, at(9, minute), at(11), 0, delta * 1000, Continuation.HOLD_DIFFERENCE)
    ]
    statement = settle(day, commands, [SecondaryEnergy(10, up_kwh, 777)])
    amounts = [(line.market, line.amount_cents) for line in statement.lines]
    assert sum(cents for _, cents in amounts) == statement.total_cents
    assert sum(cents for market, cents in amounts if market == Market.MSD) == statement.msd_cents
    assert sum(cents for market, cents in amounts if market == Market.MB) == statement.mb_cents

    signs = {Purpose.SELL: 1, Purpose.BUY: -1}
    moved_wh = 250 * sum(commanded_kw(day, commands)) - 1000 * sum(h.pmi_kw for h in day.hours)
    paid_wh = sum(signs[line.purpose] * line.energy_wh for line in statement.lines)
    assert paid_wh == moved_wh + 1000 * (up_kwh - 777)
    for line in statement.lines:
        exact_cents = (
            Decimal(line.energy_wh * line.price_cents) / 10**6 + line.starts * line.price_cents
        )
        assert abs(signs[line.purpose] * exact_cents - line.amount_cents) <= Decimal("0.5")


def test_public_totals_give_each_zone_s_volumes_and_prices():
    down, up = awarded(opened(), 160), awarded(opened(of=unit("T2")), 260)
    statements = [settle(down, for_an_hour(down, 30), [SecondaryEnergy(10, 12_000)]), settle(up)]
    msd = {row[2:4]: row for row in msd_totals(DAY, ["NORD", "SUD"], statements)}
    assert msd[37, "NORD"] == (
        "20261118",
        10,
        37,
        "NORD",
        40,
        60,
        40,
        55,
        120,
        Decimal("103.333333"),
    )
    assert msd[37, "SUD"][4:] == (0, 0, None, None, None, None)
    assert [row[4:] for row in mb_totals(DAY, ["NORD"], statements) if row[2] == 37] == [
        ("AS", 0, 30, 0, 0, None, None, 100, 100),
        ("RS", 10, 2, 0, 0, None, None, 140, 140),
        ("TT", 10, 32, 0, 0, None, None, None, None),
    ]


@pytest.mark.parametrize(
    ("name", "columns"), [("MSD_ME_MSDExAnteResults", MSD_COLUMNS), ("MB_ME_MBResults", MB_COLUMNS)]
)
def test_public_totals_have_the_columns_of_gme_s_files(reference_data, name, columns):
    published = next(reference_data.rglob(f"{name}_2025-12-20.csv")).read_text("utf-8-sig")
    assert published.splitlines()[0] == ",".join(columns)
