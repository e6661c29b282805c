from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from msgspec.structs import replace

from markets.balancing.rules.commands import command_for, commanded_kw, commands_of
from markets.balancing.rules.message import read_message, write_message
from markets.balancing.rules.values import Command, Continuation
from markets.balancing.rules.verification import verify_commands
from markets.common.faults import Refused

from .building import MB2, MSD2, at, awarded, on_mb, opened, reopened, unit

STAI, MANTIENI = Continuation
START = datetime(2011, 9, 16, 8, 15, tzinfo=UTC)
COMMAND = Command(
    "UP_T1",
    START,
    START + timedelta(minutes=15),
    0,
    -20_500,
    STAI,
    200_000,
    210_000,
    end_pv_final=False,
    ramp_minutes=15,
)
LINES = [
    "*************************************************",
    "************** MESSAGGIO DI COMANDO *************",
    "****************** PER UPA/UCA ******************",
    "*************************************************",
    "Nome UPA/UCA                        = UP_T1",
    "Data Ora Inizio Comando             = 16-09-2011 10:15:00 L",
    "Data Ora Fine Comando               = 16-09-2011 10:30:00 L",
    "Variazione potenza Prog Vinc (TINI) = 0.000",
    "Variazione potenza Prog Vinc (TFIN) = -20.500",
    "Stato Gradiente Comando             = NORMALE",
    "Stato Continuazione Comando         = STAI",
    "Richiesta SuperMassimo              = NO",
    "PV(Data ora Inizio Comando)         = 200.000",
    "PV(Data ora Fine Comando)           = 210.000",
    "Ordine di Raccordo                  = NO",
    "Tempo di avviamento                 = ",
    "Tempo di rampa                      = 15",
    "PV finale(TINI)                     = SI",
    "PV finale(TFIN)                     = NO",
    "+" * 54,
    "UP_T1;16-09-2011 10:15:00 L;16-09-2011 10:30:00 L;0.000;-20.500;NORMALE;STAI;NO;"
    "200.000;210.000;NO;;15;SI;NO",
    "+" * 54,
]
TEXT = "\r\n".join(LINES) + "\r\n"


@pytest.mark.parametrize(("continuation", "after_noon"), [(MANTIENI, 290), (STAI, 240)])
def test_slide_continuazione_ordini_follows_a_new_programme_only_with_mantieni(
    continuation, after_noon
):
    day = awarded(opened(), 200)
    command = command_for(day, at(11), at(11, 30), 0, 40_000, continuation)
    later = awarded(reopened(day, MSD2, 250), 250, MSD2)
    expected = [200] * 44 + [210, 230, 240, 240] + [after_noon] * 48
    assert commanded_kw(later, [command]) == [mw * 1000 for mw in expected]


def test_a_command_says_whether_its_programme_was_final():
    command = command_for(awarded(opened(), {1: 200, 13: 250}), at(11, 50), at(12, 10), 0, 0, STAI)
    assert (command.start_pv_kw, command.start_pv_final) == (200_000, True)
    assert (command.end_pv_kw, command.end_pv_final) == (250_000, False)


def test_a_command_holds_until_the_next_one_starts():
    day = awarded(opened(), 200)
    back = command_for(day, at(1, 20), at(1, 20), 0, 0, MANTIENI)
    up = command_for(day, at(1), at(2), 0, 60_000, STAI)
    # A MW a minute: a mean of 7.5 in the first quarter, and 17.5 for a third of the second.
    assert commanded_kw(day, [back, up])[3:7] == [200_000, 207_500, 205_833, 200_000]


def test_commands_carry_out_a_session_s_final_hours_and_then_end():
    day = awarded(on_mb(awarded(opened(), 200)), {1: 200, 8: 230, 10: 0, 15: 200}, MB2)
    commands = commands_of(day, MB2)
    assert [(c.start, c.end_delta_kw, c.continuation) for c in commands] == [
        (at(7), 30_000, MANTIENI),
        (at(9), -200_000, STAI),
        (at(12), 0, MANTIENI),
    ]
    assert commanded_kw(day, commands) == [200_000] * 28 + [230_000] * 8 + [0] * 12 + [200_000] * 48
    assert verify_commands(day, commands) == []


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"unit": "T2"}, "command_of_another_unit"),
        ({"end": at(9)}, "command_ends_first"),
        ({"end": at(1) + timedelta(days=1)}, "command_outside_day"),
        ({"end": at(11) + timedelta(microseconds=1)}, "command_between_seconds"),
        ({"end_delta_kw": 200_001}, "command_outside_limits"),
        ({"end_delta_kw": -150_000}, "command_outside_limits"),
        ({"start_delta_kw": -200_001}, "command_outside_limits"),
        ({"start_delta_kw": 200_001}, "command_outside_limits"),
        ({"end": at(23, 30)}, "command_not_offered"),
    ],
)
def test_the_verifier_rejects_each_kind_of_wrong_command(change, code):
    day = awarded(opened(hours=range(1, 24)), 200)
    command = command_for(day, at(10), at(11), 0, 200_000, STAI)
    assert verify_commands(day, [command]) == []
    assert [fault.code for fault in verify_commands(day, [replace(command, **change)])] == [code]


def test_without_a_command_a_unit_is_held_to_a_lowered_pmax():
    day = on_mb(awarded(opened(), 200), of=unit(pmax=150))
    assert commanded_kw(day, []) == [200_000] * 24 + [150_000] * 72


def test_slide_struttura_comando_is_written_and_read():
    assert write_message(COMMAND) == TEXT
    assert read_message(TEXT) == COMMAND


def test_a_message_may_have_other_line_ends_spacing_and_decimal_commas():
    retyped = "\ufeff\n" + TEXT.replace("\r\n", " \n\n").replace("   ", " ").replace(".", ",")
    assert read_message(retyped) == COMMAND


CLOCK_CHANGES = [datetime(2026, 10, 25, tzinfo=UTC), datetime(2027, 3, 28, tzinfo=UTC)]
INSTANT = st.builds(
    lambda night, seconds: night + timedelta(seconds=seconds),
    st.sampled_from(CLOCK_CHANGES),
    st.integers(-3600, 3 * 3600),
)
KW, MINUTES = st.integers(-900_000, 900_000), st.none() | st.integers(0, 999)


@given(
    st.tuples(INSTANT, INSTANT).map(sorted),
    st.tuples(
        KW, KW, st.sampled_from(Continuation), KW, KW, *[st.booleans()] * 3, MINUTES, MINUTES
    ),
)
@example([CLOCK_CHANGES[0] + timedelta(minutes=m) for m in (30, 90)], (0, 1, STAI, 2, 3))
def test_a_message_survives_writing_and_reading_in_the_repeated_hour_too(instants, fields):
    command = Command("UP_T1", *instants, *fields)
    assert read_message(write_message(command)) == command


@pytest.mark.parametrize(
    ("text", "row", "code"),
    [
        ("", 1, "message_cut_short"),
        ("\n".join(LINES[:9]), 10, "message_cut_short"),
        (TEXT.replace("DI COMANDO", "DI REVOCA"), 2, "unexpected_line"),
        (TEXT.replace(LINES[7] + "\r\n", ""), 8, "unexpected_line"),
        (TEXT.replace("10:15:00 L", "10:15:00 S"), 6, "bad_value"),
        (TEXT.replace("16-09-2011 10:15:00 L", "27-03-2011 02:30:00 S"), 6, "bad_value"),
        (TEXT.replace("16-09-2011 10:15", "01-01-0001 00:00"), 6, "bad_value"),
        (TEXT.replace("-20.500", "NaN"), 9, "bad_value"),
        (TEXT.replace("-20.500", "-20.5001"), 9, "bad_value"),
        (TEXT.replace("STAI", "VAI"), 11, "bad_value"),
        (TEXT.replace("10:30:00", "10:00:00"), 7, "command_ends_first"),
        (TEXT.replace(";STAI", ";MANTIENI DIFFERENZA"), 21, "bad_summary"),
        (TEXT.replace(";STAI", ""), 21, "bad_summary"),
        (TEXT + TEXT, 23, "message_goes_on"),
    ],
    ids=lambda value: value if len(str(value)) < 30 else "",
)
def test_a_bad_message_is_refused_with_its_line_and_cause(text, row, code):
    with pytest.raises(Refused, match=f"^row {row}") as refusal:
        read_message(text)
    assert [fault.code for fault in refusal.value.faults] == [code]
