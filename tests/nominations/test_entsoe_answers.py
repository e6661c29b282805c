"""What a Schedule is refused for, and the names by which the answers know it.

The reason codes are those of ENTSO-E's code list.
"""

from datetime import timedelta

import pytest
from lxml import etree

from markets.common.quantities import EMPTY
from nominations.entsoe.receiving import submit_schedule
from nominations.entsoe.reports import Report
from nominations.models import Nomination, ScheduleRevision
from tests.entsoe import texts, valid
from tests.market import DAY, EVE, accepted, at, upload
from tests.nominations.test_entsoe import EIC, interval, schedule, series, stored_kw

pytestmark = pytest.mark.both_databases

SENDER_EIC = "26X00000000ALFA-"
NEXT_DAY = DAY + timedelta(1)
WHOLE_DAY = range(1, 97)


def answer(market, text, by="ALFA"):
    return etree.fromstring(submit_schedule(market.actor(by), upload(text))[1])


def reasons(market, text, by="ALFA"):
    return texts(answer(market, text, by), "Reason/code")


def rejected(root):
    return {
        (*texts(each, "mRID"), *texts(each, "version")): texts(each, "Reason/code")
        for each in root.iterfind("{*}Rejected_TimeSeries")
    }


def by_eic(text):
    return text.replace('codingScheme="NIT">ALFA<', f'codingScheme="A01">{SENDER_EIC}<')


def named(time_series, mrid):
    start, rest = time_series.split("</mRID>", 1)
    return f"{start.split('<mRID>')[0]}<mRID>{mrid}</mRID>{rest}"


def between(time_series, start, end):
    return time_series.replace(interval(DAY), f"<start>{start}</start><end>{end}</end>")


@pytest.mark.parametrize("business", ["A04", "A01"])
def test_a_negative_quantity_is_refused_with_a46(market, business):
    root = answer(
        market, schedule(series({1: 5}, unit="A_SUN"), series({1: -50}, business=business))
    )
    assert texts(root, "Reason/code") == ["A02", "A46"]
    assert rejected(root) == {(f"A_GAS-{business}", "1"): ["A20", "A46"]}
    assert not Nomination.objects.exists()


def test_a_plus_and_a_negative_zero_mean_only_one_thing(market):
    assert reasons(market, schedule(series({1: "+5", 2: "-0.0"}))) == ["A01"]
    assert stored_kw()[:2] == [5000, 0]


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2026-03-10T23:00Z", "2026-03-11T23:00Z"),
        ("2026-03-09T22:45Z", "2026-03-10T23:00Z"),
        ("2026-03-09T23:00Z", "2026-03-10T23:15Z"),
    ],
)
def test_a_period_outside_the_headers_interval_is_refused_with_a04(market, start, end):
    market.jump(at(DAY, 14))
    root = answer(market, schedule(between(series({1: 5}), start, end)))
    assert texts(root, "Reason/code") == ["A02", "A04"]
    assert rejected(root) == {("A_GAS-A01", "1"): ["A20", "A04"]}
    assert not Nomination.objects.exists()


def test_the_headers_interval_holds_also_when_it_follows_the_series(market):
    last = series({1: 5})
    text = schedule(day=NEXT_DAY).replace("<mRID>plan", f"{last}<mRID>plan")
    assert reasons(market, text) == ["A02", "A04"]


def test_a_period_may_be_a_part_of_the_headers_interval(market):
    text = schedule(between(series({1: 5}), "2026-03-09T23:15Z", "2026-03-09T23:30Z"))
    assert reasons(market, text) == ["A01"]
    assert stored_kw()[:3] == [EMPTY, 5000, EMPTY]


def test_an_older_revision_is_refused_with_a51_and_the_same_or_a_newer_is_taken(market):
    for revision, mw, codes, standing_mw in [
        (9, 9, ["A01"], 9),
        (10, 10, ["A01"], 10),
        (9, 9, ["A02", "A51"], 10),
        (10, 11, ["A01"], 11),
        (0, 1, ["A02", "A51"], 11),
        ("v11", 1, ["A02", "A51"], 11),
        ("011", 12, ["A01"], 12),
    ]:
        assert reasons(market, schedule(series({1: mw}), revision=revision)) == codes
        assert stored_kw() == [standing_mw * 1000] * 96


def test_a_revision_counts_only_for_its_own_operator_document_and_day(market):
    assert reasons(market, schedule(series({1: 5}), revision=7)) == ["A01"]
    assert reasons(market, schedule(series({1: 5}, unit="B_GAS")), by="BETA") == ["A01"]
    assert reasons(market, schedule(series({1: 6}), name="plan-8")) == ["A01"]
    market.jump(at(DAY, 14))
    assert reasons(market, schedule(series({1: 5}, NEXT_DAY), day=NEXT_DAY)) == ["A01"]


def test_a_rejected_revision_blocks_no_other(market):
    assert reasons(market, schedule(series({1: 5}, unit="B_GAS"), revision=7)) == ["A02", "A64"]
    assert not ScheduleRevision.objects.exists()
    assert reasons(market, schedule(series({1: 5}), revision=6)) == ["A01"]


def test_every_faulty_series_is_named_even_in_a_file_of_one_line(market):
    faulty = [
        series({1: 5}, unit="A_SUN"),
        series({1: "0.0001"}, version=2),
        series({1: 5}, unit="A_WIND", business="A02"),
        series({2: 5}, unit="A_FARM"),
        series({1: 5}, unit="A_FLEX", resolution="PT5M"),
    ]
    assert rejected(answer(market, schedule(*faulty).replace("\n", " "))) == {
        ("A_GAS-A01", "2"): ["A20", "A42"],
        ("A_WIND-A02", "1"): ["A20", "A62"],
        ("A_FARM-A01", "1"): ["A20", "A49"],
        ("A_FLEX-A01", "1"): ["A20", "A41"],
    }
    strangers = [series({1: 5}, unit=unit) for unit in ("B_GAS", "A_GAS", EIC)]
    assert rejected(answer(market, schedule(*strangers).replace("\n", " "))) == {
        ("B_GAS-A01", "1"): ["A20", "A64"],
        (f"{EIC}-A01", "1"): ["A20", "A64"],
    }


@pytest.fixture
def partial_answer(market):
    """At noon the gates of the periods up to 12:45, the 52nd, have closed."""
    answer(market, schedule(series({1: 5}), series({1: 5}, unit="A_FARM")))
    market.jump(at(DAY, 12))
    sent = [
        series({1: 6, 3: 5, 5: 6}, version=3),
        series({1: 5, 53: 6}, unit="A_FARM"),
        series({1: 6}, unit="A_SUN"),
        between(series({1: 6}, unit="A_WIND"), "2026-03-09T23:00Z", "2026-03-10T09:00Z"),
    ]
    return answer(market, by_eic(schedule(*sent, revision=3)))


def test_a_partial_answer_names_each_late_series_and_its_periods(partial_answer):
    assert texts(partial_answer, "Reason/code")[0] == "A03"
    assert rejected(partial_answer) == {
        ("A_GAS-A01", "3"): ["A21", "A57"],
        ("A_SUN-A01", "1"): ["A21", "A57"],
        ("A_WIND-A01", "1"): ["A20", "A57"],
    }
    assert texts(
        partial_answer.find("{*}Rejected_TimeSeries"), "InError_Period/timeInterval/*"
    ) == [
        *("2026-03-09T23:00Z", "2026-03-09T23:30Z"),
        *("2026-03-10T00:00Z", "2026-03-10T12:00Z"),
    ]


def test_an_answer_names_the_senders_document_and_eic(partial_answer, reference_data):
    about = [f"received_MarketDocument.{n}" for n in ("mRID", "revisionNumber", "createdDateTime")]
    found = [texts(partial_answer, name) for name in (*about, "receiver_MarketParticipant.mRID")]
    assert found == [["plan-7"], ["3"], ["2026-03-09T12:00:00Z"], [SENDER_EIC]]
    valid(etree.tostring(partial_answer), reference_data)


def confirmed(market):
    """By each series' mRID, version and business type: its first MW, and its reasons."""
    root = etree.fromstring(Report(market.actor("ALFA"), DAY).confirmation())
    return root, {
        tuple(texts(each, name)[0] for name in ("mRID", "version", "businessType")): (
            texts(each, "Period/Point/quantity")[0],
            texts(each, "Reason/code"),
        )
        for each in root.iterfind("{*}Confirmed_TimeSeries")
    }


def test_the_reports_name_the_senders_document_version_series_and_eic(market, reference_data):
    accepted(
        market.register(f"unit,brp,zone,type,min_mw,max_mw,eic\nA_NEW,ALFA,SUD,UnAP,0,9,{EIC}")
    )
    market.positions({"A_GAS": -20, "A_NEW": -5}, WHOLE_DAY)
    sent = [
        named(series({1: 100}, version=4), "ts-1"),
        named(series({1: 0}, business="A04"), "ts-2"),
        named(series({1: 5}, unit=EIC, business="A94", version=2), "ts-3"),
    ]
    answer(market, by_eic(schedule(*sent, revision=4)))
    market.advance(at(EVE, 17, 1))

    root, found = confirmed(market)
    valid(etree.tostring(root), reference_data)
    assert texts(root, "confirmed_MarketDocument.mRID") == ["plan-7"]
    assert texts(root, "confirmed_MarketDocument.revisionNumber") == ["4"]
    receiver = root.find("{*}receiver_MarketParticipant.mRID")
    assert (receiver.text, receiver.get("codingScheme")) == (SENDER_EIC, "A01")
    assert found["ts-1", "4", "A01"] == ("20.000", ["A63"])
    assert found["ts-2", "1", "A04"][0] == "0.000"
    assert found["ts-3", "2", "A94"] == ("5.000", [])
    assert EIC in texts(root, "Confirmed_TimeSeries/marketEvaluationPoint.mRID")

    report = valid(Report(market.actor("ALFA"), DAY).anomalies(), reference_data)
    names = "marketParticipant.mRID", "mRID", "revisionNumber", "TimeSeries/mRID"
    assert [texts(report, f"Anomaly_MarketDocument/{name}") for name in names] == [
        [SENDER_EIC],
        ["plan-7"],
        ["4"],
        ["ts-1"],
    ]
    assert b"plan-7" not in Report(market.actor("BETA"), DAY).confirmation()


def test_a_revision_is_confirmed_only_as_far_as_a_check_has_read_it(market):
    market.positions({"A_GAS": -20}, WHOLE_DAY)
    answer(market, schedule(series({1: 10})))
    market.advance(at(EVE, 22, 30))
    answer(market, schedule(series({1: 20}, version=3), revision=3))
    root, found = confirmed(market)
    assert texts(root, "confirmed_MarketDocument.revisionNumber") == ["2"]
    assert found["A_GAS-A01", "1", "A01"] == ("10.000", [])

    market.advance(at(EVE, 23, 4))
    root, found = confirmed(market)
    assert texts(root, "confirmed_MarketDocument.revisionNumber") == ["3"]
    assert found["A_GAS-A01", "3", "A01"] == ("20.000", ["A95"])
    assert texts(root, "Confirmed_TimeSeries/Reason/text")[0].startswith("From period 2,")


def test_each_period_is_confirmed_in_the_series_that_gave_it_last(market):
    market.positions({"A_GAS": -20}, WHOLE_DAY)
    answer(market, schedule(named(series({1: 10}), "day")))
    evening = between(series({1: 15}), "2026-03-10T17:00Z", "2026-03-10T23:00Z")
    answer(market, schedule(named(evening, "evening"), name="plan-8"))
    market.advance(at(EVE, 17, 1))
    root, _ = confirmed(market)
    mw = {
        texts(each, "mRID")[0]: texts(each, "Period/Point/quantity")
        for each in root.iterfind("{*}Confirmed_TimeSeries")
    }
    assert (mw["day"], mw["evening"]) == (["10.000"] * 72, ["15.000"] * 24)
