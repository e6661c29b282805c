import subprocess
import sys
from pathlib import Path

import pytest

from markets.common.faults import Refused
from markets.continuous.table_replay import replay_table
from tests.market import upload
from tests.processes import ROOT

CASES = Path(__file__).parent / "cases"
HEADER = "order,zone,side,minutes,period,quantity_mw,price,execution,peak_mw,portfolio,action\n"


def trades(*rows, limits=None):
    padded = (row + "," * (HEADER.count(",") - row.count(",")) + "\n" for row in rows)
    limits = limits and upload("from_zone,to_zone,period,limit_mw\n" + "\n".join(limits))
    return replay_table(upload(HEADER + "".join(padded)), limits)[0].decode().splitlines()[1:]


def test_worked_case_matches():
    arguments = ["match_orders", CASES / "orders.csv", "--limits", CASES / "limits.csv"]
    printed = subprocess.check_output([sys.executable, "manage.py", *arguments], cwd=ROOT)
    assert printed == (CASES / "expected.csv").read_bytes()


def test_new_slice_of_an_iceberg_goes_to_the_back_of_its_queue():
    assert trades("I,N,sell,15,1,10,50,,2", "S,N,sell,15,1,1,50", "B,N,buy,15,1,4,50") == [
        "B,I,15,1,2.0,50.00",
        "B,S,15,1,1.0,50.00",
        "B,I,15,1,1.0,50.00",
    ]


def test_order_stops_at_its_own_portfolio_and_its_rest_is_dropped():
    asks = "S1,N,sell,15,1,1,40,,,Q", "S2,N,sell,15,1,1,41,,,P", "S3,N,sell,15,1,1,42,,,Q"
    assert trades(*asks, "B,N,buy,15,1,3,50,,,P", "S4,N,sell,15,1,1,1") == ["B,S1,15,1,1.0,40.00"]


def test_revoked_order_trades_no_more():
    assert trades("S,N,sell,15,1,1,40", "S,,,,,,,,,,revoke", "B,N,buy,15,1,1,50") == []


def test_hour_needs_capacity_in_all_four_quarters_and_in_whole_lots():
    orders = "S,N,sell,60,2,9,40", "B,C,buy,60,2,9,50"
    assert trades(*orders, limits=["N,C,7,2.55", "N,C,,8"]) == ["B,S,60,2,2.5,40.00"]


def test_capacity_that_an_hour_frees_matches_a_quarter_at_the_older_price():
    orders = "B,N,buy,15,2,5,70", "S,C,sell,15,2,5,30", "HS,N,sell,60,1,3,9", "HB,C,buy,60,1,3,9"
    assert trades(*orders, limits=["N,C,,3"]) == ["HB,HS,60,1,3.0,9.00", "B,S,15,2,3.0,70.00"]


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("B,N,buy,30,1,1,50", "minutes"),
        ("B,N,buy,60,26,1,50", "period"),
        ("B,N,buy,15,1,1.25,50", "quantity_mw"),
        ("B,N,buy,15,1,0,50", "quantity_mw"),
        ("B,N,buy,15,1,1,10000", "price"),
        ("B,N,buy,15,1,1,", "price"),
        ("B,N,buy,15,1,5,50,IOC,1", "peak_mw"),
        ("S,N,buy,15,1,1,50", "order"),
        ("B,,,,,,,,,,revoke", "order"),
    ],
)
def test_bad_row_is_refused_with_its_place(row, column):
    with pytest.raises(Refused) as refusal:
        trades("S,N,sell,15,1,1,40", row)
    assert [(fault.row, fault.column) for fault in refusal.value.faults] == [(3, column)]


def test_italian_tables_read_alike_and_a_misspelt_zone_is_noted():
    orders = """\
ordine;zona;lato;minuti;periodo;quantità;prezzo;esecuzione;azione
S;nord;vendita;15;1;2,5;40,10;;nuovo
R;nord;vendita;15;1;2,5;30;;
R;;;;;;;;revoca
X;cnorr;acquisto;15;1;9;50;;
B;cnor;acquisto;15;1;9;50;ioc;
"""
    printed, [note] = replay_table(upload(orders), upload("da;a;limite\nNORD;CNOR;1,5\n"))
    assert printed.decode().splitlines()[1:] == ["B,S,15,1,1.5,40.10"]
    assert "Did you mean CNOR?" in note.describe()
