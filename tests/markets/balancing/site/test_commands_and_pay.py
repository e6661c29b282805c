import pytest

from markets.balancing.queries.results import commands_seen
from markets.balancing.queries.totals import totals_on
from markets.balancing.rules.message import write_message
from markets.balancing.rules.values import Market
from markets.balancing.services.commands import submit_commands
from markets.balancing.services.secondary import submit_secondary_energy
from markets.common.models import Notice
from markets.messaging.wording import in_words
from tests.api import Api
from tests.market import DAY, EVE, accepted, at, codes, upload
from tests.markets.positions.gme.reading import figures, read, spot

MSD_CENTS = 10 * 100_00 + 5 * 120_00


def secondary(day, row):
    return submit_secondary_energy(day.terna, upload(f"unit,period,up_mwh,down_mwh\n{row}"), DAY)


@pytest.mark.both_databases
def test_command_moves_the_unit_is_paid_as_bid_and_is_announced(sold):
    accepted(sold.command("22:00", "22:00", 10))
    assert sold.programme().commanded_kw[87:89].tolist() == [60_000, 70_000]
    assert (sold.statement().msd_cents, sold.statement().mb_cents) == (MSD_CENTS, 20 * 100_00)
    notice = Notice.objects.get(kind="balancing/commands", operator="FLEX")
    assert in_words(notice).body == "A_FLEX, from 22:00"


def test_need_on_mb_becomes_commands(sold):
    accepted(sold.needs("MB,SUD,6,-10,,"))
    sold.advance(at(EVE, 23))
    commands = [(row.start, row.command.end_delta_kw) for row in commands_seen(sold.bsp, DAY)]
    assert commands == [(at(DAY, 5), -10_000), (at(DAY, 6), 0)]
    assert sold.statement().mb_cents == -10 * 50_00


def test_message_sent_again_changes_nothing_and_one_with_the_same_start_replaces_it(sold):
    accepted(sold.command("22:00", "22:10", 10, "STAI"))
    message = write_message(commands_seen(sold.bsp, DAY).get().command)
    again = accepted(submit_commands(sold.terna, upload(message, "cb.txt")))
    assert (again.stored_count, again.skipped_count) == (0, 1)
    accepted(sold.command("22:00", "22:10", 5))
    assert commands_seen(sold.bsp, DAY).get().command.end_delta_kw == 5_000
    accepted(submit_commands(sold.terna, upload(message, "cb.txt")))
    assert write_message(commands_seen(sold.bsp, DAY).get().command) == message


def test_malformed_message_or_impossible_command_is_refused_and_what_stood_stays(sold):
    accepted(sold.command("22:00", "22:10", 10, "STAI"))
    standing, statement = commands_seen(sold.bsp, DAY).get(), sold.statement()
    damaged = write_message(standing.command).replace("STAI", "VAI")
    (fault,) = submit_commands(sold.terna, upload(damaged)).faults
    assert (fault.row, fault.column) == (11, "Stato Continuazione Comando")
    padded = write_message(standing.command) + "\n" * 64 * 1024
    assert codes(submit_commands(sold.terna, upload(padded))) == ["too_large"]
    assert codes(sold.command("22:00", "22:10", 41)) == ["command_outside_limits"]
    assert (commands_seen(sold.bsp, DAY).get(), sold.statement()) == (standing, statement)


def test_command_needs_a_binding_programme(day):
    assert codes(day.command("22:00", "22:10", 10)) == ["no_programme"]


def test_secondary_energy_is_paid_within_the_half_band_once_its_hour_is_over(sold):
    assert codes(secondary(sold, "A_FLEX,4,2,0")) == ["too_early"]
    sold.advance(at(DAY, 4))
    assert codes(secondary(sold, "A_FLEX,4,4,2")) == ["beyond_half_band"]
    accepted(secondary(sold, "A_FLEX,4,2,0"))
    assert sold.statement().mb_cents == 2 * 130_00


def test_totals_are_public_once_their_hour_is_over(sold):
    def sales():
        rows = totals_on(DAY, Market.MSD)
        return {
            (row["zone"], row["period"]): row["volumessold"] for row in rows if row["volumessold"]
        }

    sold.advance(at(DAY, 2, 59))
    assert sales() == {}
    sold.advance(at(DAY, 3))
    assert sales() == {("SUD", quarter): 15 for quarter in (9, 10, 11, 12)}


def test_totals_in_gmes_formats_read_back_with_the_hours_that_are_over(sold):
    sold.advance(at(DAY, 3))
    query = {"dataset": "msd", "first_day": DAY, "format": "json"}
    totals = read(Api.of(sold.market, "BETA").client.get("/api/v1/gme/results/", query).content)
    # 10 MW at 100, and 5 at 120.
    assert spot(totals, 12, "SUD") == figures("0", "15", None, None, "120", "106.666667")
    assert spot(totals, 13, "SUD") == [None] * 6
