"""A desk's own results on the real market, as its positions."""

from datetime import date

import polars as pl
import pytest

from markets.common.tables.containers import pack
from markets.positions.gme.services.awards import import_awards
from markets.positions.models import Session, Trade
from markets.positions.queries import commercial_positions
from tests.admin_client import AdminClient
from tests.api import Api, refusal
from tests.market import DAY, STAFF, Market, accepted, at, codes
from tests.markets.positions.gme.reading import as_upload

# All that GME gives for an offer.
OFFER = {
    "PURPOSE_CD": "OFF",
    "TYPE_CD": "REG",
    "STATUS_CD": "ACC",
    "MARKET_CD": "MGP",
    "UNIT_REFERENCE_NO": "A_GAS",
    "INTERVAL_NO": "1",
    "BID_OFFER_DATE_DT": "20260310",
    "TRANSACTION_REFERENCE_NO": "",
    "QUANTITY_NO": "99.000",
    "AWARDED_QUANTITY_NO": "10.500",
    "ENERGY_PRICE_NO": "5.00",
    "MERIT_ORDER_NO": "7",
    "PARTIAL_QTY_ACCEPTED_IN": "Y",
    "ADJ_QUANTITY_NO": "99.000",
    "ADJ_ENERGY_PRICE_NO": "5.00",
    "GRID_SUPPLY_POINT_NO": "PSR_1",
    "ZONE_CD": "NORD",
    "AWARDED_PRICE_NO": "60.25",
    "OPERATORE": "ALFA ENERGIA",
    "SUBMITTED_DT": "20260309093000123",
    "BILATERAL_IN": "false",
}
SINCE_2025 = {"PERIOD": "", "GRANULARITY": "", "OFFER_TYPE": "S", "BLOCK_ID": ""}


def as_xml(*changes):
    records = (
        "".join(f"<{name}>{value}</{name}>" for name, value in (OFFER | change).items())
        for change in changes
    )
    lines = (f"<OfferteOperatori>{record}</OfferteOperatori>" for record in records)
    return "\n".join(["<NewDataSet>", *lines, "</NewDataSet>"])


def as_csv(*changes):
    rows = [OFFER | SINCE_2025 | change for change in changes]
    return pl.DataFrame(rows).write_csv(separator=";", quote_style="never").replace(".", ",")


def notification(quantity="2,5", unit="A_GAS", market="MGP", **attributes):
    given = {"Status": "Accept", "Purpose": "Sell"} | attributes
    stated = " ".join(f'{name}="{value}"' for name, value in given.items())
    return (
        f"<PIPTransaction><BidNotification {stated}><Market>{market}</Market>"
        f"<GMEReferenceNumber>R{quantity}</GMEReferenceNumber><Date>20260310</Date><Hour>1</Hour>"
        f"<UnitReferenceNumber>{unit}</UnitReferenceNumber>"
        f'<AwardedQuantity UnitOfMeasure="MWh">{quantity}</AwardedQuantity>'
        "<AwardedPrice>80,5</AwardedPrice></BidNotification></PIPTransaction>"
    )


def pipe(*items):
    return "\n".join(['<PIPEDocument xmlns="urn:XML-PIPE">', *items, "</PIPEDocument>"])


def send(file):
    return import_awards(STAFF, as_upload(file))


def position_kw(portfolio="A_GAS"):
    return commercial_positions(DAY, [portfolio])[0, :5].tolist()


def test_gmes_own_notification_is_a_purchase_of_18_kw_at_120_90(db, reference_data):
    market = Market.small(at(date(2021, 12, 30), 14))
    units = "unit,brp,zone,type,side,min_mw,max_mw\nUC_DP9999_SICI,ALFA,SICI,UVZ,withdrawal,-5,0\n"
    accepted(market.register(units))
    accepted(send(reference_data / "pipe" / "BidNotification.xml"))
    trade = Trade.objects.get()
    assert (str(trade.session), trade.origin, trade.minutes) == ("MGP 2021-12-31", "imported", 60)
    assert trade.quantity_kw.tolist() == [18] + [0] * 23
    assert trade.price_micro_eur[0] == 120_900_000


def test_notifications_add_up_and_a_quarters_energy_is_four_times_the_power(market):
    items = [
        notification(),
        notification("1", Purpose="Buy"),
        notification("0,25", Quarter="2"),
        notification("50", Status="Reject"),
        notification("7", market="MSD"),
    ]
    sent = accepted(send(pipe(*items)))
    assert position_kw() == [-1500, -2500, -1500, -1500, 0]
    assert [note.code for note in sent.notes] == ["not_an_auction"]


@pytest.mark.parametrize("written", [as_xml, as_csv])
def test_of_the_public_table_only_what_registered_units_were_awarded_counts(market, written):
    sent = send(
        written(
            {},
            {"AWARDED_QUANTITY_NO": "2"},
            {"STATUS_CD": "REP", "AWARDED_PRICE_NO": "0"},
            {"UNIT_REFERENCE_NO": "UP_OF_ANOTHER"},
            {"UNIT_REFERENCE_NO": "A_LOAD", "PURPOSE_CD": "BID", "INTERVAL_NO": ""}
            | {"PERIOD": "3", "GRANULARITY": "PT15"},
        )
    )
    assert [(note.code, note.facts) for note in accepted(sent).notes] == [
        ("other_units", {"count": 1})
    ]
    assert position_kw() == [-12_500] * 4 + [0]
    assert position_kw("A_LOAD") == [0, 0, 10_500, 0, 0]
    assert Trade.objects.get(portfolio="A_GAS").price_micro_eur[0] == 60_250_000


def test_the_same_file_again_changes_nothing_and_a_rejection_takes_an_award_back(market):
    admin = AdminClient(market.user(None))
    for _ in range(2):
        accepted(admin.import_file("positions", pipe(notification()), from_gme=True))
    assert (Trade.objects.count(), position_kw()[0]) == (1, -2500)
    accepted(send(as_xml({"STATUS_CD": "REJ"})))
    assert position_kw() == [0] * 5


@pytest.mark.parametrize(
    ("file", "fault"),
    [
        (pipe(notification(), notification("1", "A_GAZ")), ("unknown_code", 3, "unit")),
        (pipe(notification("-1")), ("out_of_range", 2, "AwardedQuantity")),
        (pipe(notification(Purpose="Swap")), ("unknown_keyword", 2, "BidNotification")),
        (pipe(notification(market="MI-A3")), ("not_covered", 2, "period")),
        (pack([(name, pipe(notification())) for name in "ab"]), ("duplicate", 2, None)),
        (
            pipe("<PIPTransaction><BidSubmittal/></PIPTransaction>"),
            ("unknown_document", 2, "BidSubmittal"),
        ),
        (as_xml({}, {"INTERVAL_NO": "25"}), ("no_such_period", 3, "period")),
        (as_xml({}, {"PERIOD": "5"}), ("empty_cell", 3, "GRANULARITY")),
        (as_xml({"AWARDED_QUANTITY_NO": ""}), ("empty_cell", 2, "AWARDED_QUANTITY_NO")),
        (as_xml({"UNIT_REFERENCE_NO": "UP_OF_ANOTHER"}), ("no_rows", None, None)),
        ("<!DOCTYPE a>" + pipe(), ("has_dtd", 1, None)),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_a_bad_file_stores_nothing_and_names_its_line(market, file, fault):
    answer = Api.of(market, None).post("gme/awards/", file, "application/octet-stream")
    status, code, field = refusal(answer)
    assert (status, (code, answer.json()["row"], field)) == (422, fault)
    assert not Trade.objects.exists()


@pytest.mark.parametrize("session", ["MSD1", "MSD6", "MB2", "mb 12"])
def test_notifications_of_msd_and_mb_make_no_position_and_refuse_no_zip(market, session):
    step = notification("7,000125", "UP_UNKNOWN", session, Scope="CA", Quarter="0")
    alone = accepted(send(pack([("msd.xml", pipe(step))])))
    assert (alone.stored_count, Trade.objects.count(), Session.objects.count()) == (0, 0, 0)
    assert [(note.code, note.facts) for note in alone.notes] == [("not_an_auction", {"count": 1})]

    public = as_xml({"MARKET_CD": session, "INTERVAL_NO": "", "AWARDED_QUANTITY_NO": ""})
    files = [("msd.xml", pipe(step, step)), ("mgp.xml", pipe(notification())), ("all.xml", public)]
    assert [note.facts for note in accepted(send(pack(files))).notes] == [{"count": 3}]
    assert position_kw() == [-2500] * 4 + [0]


def test_a_market_that_is_none_of_gmes_is_still_refused(market):
    assert codes(send(pipe(notification(market="MGP1")))) == ["unknown_keyword"]
    assert codes(send(pipe())) == ["no_rows"]


@pytest.mark.parametrize(
    "file",
    [
        as_xml({"AWARDED_PRICE_NO": "80.5000005"}),
        pipe(notification().replace("80,5", "80,5000005")),
    ],
    ids=["public", "notified"],
)
def test_an_awarded_price_of_seven_decimals_is_rounded_with_a_note(market, file):
    assert [note.code for note in accepted(send(file)).notes] == ["rounded"]
    assert Trade.objects.get().price_micro_eur[0] == 80_500_001
