from datetime import UTC, datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from markets.common.faults import Refused
from markets.common.pipe.envelope import Envelope, Partner, item_of, write_envelope
from markets.common.pipe.values import Parts, number, number_text
from markets.common.xml import Node, element, read_xml


def read(text):
    return number(Node("EnergyPrice", 7, {}, text))


def fault_of(step, *args):
    with pytest.raises(Refused) as caught:
        step(*args)
    (fault,) = caught.value.faults
    return fault.code, fault.row, fault.column


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,250", "1.25"),
        ("-0,5", "-0.5"),
        ("1.250,5", "1250.5"),
        ("1.250.000", "1250000"),
        ("12.5", "12.5"),
        ("0.125", "0.125"),
        ("1250.125", "1250.125"),
        ("+7", "7"),
    ],
)
def test_the_comma_is_decimal_and_a_point_passes_where_it_is_clear(text, value):
    assert read(text) == Decimal(value)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("1.250", "ambiguous_decimal_mark"),
        ("-12.500", "ambiguous_decimal_mark"),
        ("1,250.5", "mixed_decimal_marks"),
        ("NaN", "not_finite"),
        ("", "not_a_number"),
    ],
)
def test_a_doubtful_number_is_refused_at_its_line(text, code):
    assert fault_of(read, text) == (code, 7, "EnergyPrice")


@given(st.decimals(-(10**9), 10**9, places=6))
def test_a_number_that_is_written_reads_back(value):
    assert read(number_text(value)) == value


def test_markup_in_a_name_stays_text():
    name = 'Più & "Meno" <Spa> ]]> €'
    content = [element("PIPTransaction", element("Note", name))]
    at = datetime(2026, 7, 1, 10, 5, tzinfo=UTC)
    written = write_envelope(content, Partner("<A>", name), "r&1", at)

    envelope = Envelope(written)
    assert [item_of(each).text for each in envelope.transactions()] == [name]
    assert (envelope.reference, envelope.recipient.text) == ("r&1", "<A>")
    assert b'CreationDate="20260701120500"' in written
    assert b"Pi\xf9 &amp;" in written


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("<Other/>", ("unknown_document", 1, "Other")),
        ("<PIPEDocument>\n<Bid/></PIPEDocument>", ("unknown_element", 2, "Bid")),
        (f"<PIPEDocument ReferenceNumber='{'1' * 31}'/>", ("bad_reference", 1, "PIPEDocument")),
    ],
)
def test_a_faulty_envelope_is_refused_at_its_line(text, fault):
    assert fault_of(list, Envelope(text.encode()).transactions()) == fault


@pytest.mark.parametrize(
    ("item", "fault"),
    [
        ("<i><a/>\n<b/></i>", ("unknown_element", 2, "b")),
        ("<i b='1'><a/></i>", ("unknown_element", 1, "i")),
        ("<i><a/><m/><m/>\n<a/></i>", ("duplicate", 2, "a")),
    ],
)
def test_no_part_of_an_item_is_passed_over(item, fault):
    (node,) = read_xml(f"<r>{item}</r>".encode())[1]
    assert fault_of(Parts, node, frozenset("a"), "m") == fault
