from datetime import date, timedelta

import pytest

from markets.common.calendar import local_instant
from markets.common.models import Submission
from nominations.entsoe.receiving import submit_schedule
from nominations.models import Nomination
from nominations.services.submit import submit_nominations
from tests.api import Api
from tests.entsoe import texts, valid
from tests.market import DAY, EVE, Market, accepted, at, codes, upload

EIC = "26WIMPI-S01GAS-F"


def interval(day):
    start, end = (f"{local_instant(d):%Y-%m-%dT%H:%MZ}" for d in (day, day + timedelta(1)))
    return f"<start>{start}</start><end>{end}</end>"


def series(
    points, day=DAY, unit="A_GAS", curve="A03", business="A01", resolution="PT15M", version=1
):
    listed = "".join(
        f"\n<Point><position>{n}</position><quantity>{mw}</quantity></Point>"
        for n, mw in points.items()
    )
    return f"""<TimeSeries><mRID>{unit}-{business}</mRID><version>{version}</version>
<businessType>{business}</businessType><product>8716867000016</product>
<objectAggregation>A06</objectAggregation>
<marketEvaluationPoint.mRID codingScheme="NIT">{unit}</marketEvaluationPoint.mRID>
<measurement_Unit.name>MAW</measurement_Unit.name><curveType>{curve}</curveType>
<Period><timeInterval>{interval(day)}</timeInterval><resolution>{resolution}</resolution>{listed}
</Period></TimeSeries>"""


def schedule(*time_series, day=DAY, name="plan-7", revision=2):
    return f"""<Schedule_MarketDocument\
 xmlns="urn:iec62325.351:tc57wg16:451-2:scheduledocument:5:2">
<mRID>{name}</mRID><revisionNumber>{revision}</revisionNumber><type>A01</type>
<process.processType>A01</process.processType>
<process.classificationType>A01</process.classificationType>
<sender_MarketParticipant.mRID codingScheme="NIT">ALFA</sender_MarketParticipant.mRID>
<sender_MarketParticipant.marketRole.type>A08</sender_MarketParticipant.marketRole.type>
<receiver_MarketParticipant.mRID codingScheme="NIT">CONGRUA</receiver_MarketParticipant.mRID>
<receiver_MarketParticipant.marketRole.type>A11</receiver_MarketParticipant.marketRole.type>
<createdDateTime>2026-03-09T12:00:00Z</createdDateTime>
<schedule_Time_Period.timeInterval>{interval(day)}</schedule_Time_Period.timeInterval>
<domain.mRID codingScheme="A01">10YIT-GRTN-----B</domain.mRID>
{"".join(time_series)}</Schedule_MarketDocument>"""


def send(market, *time_series, day=DAY):
    return submit_schedule(market.actor("ALFA"), upload(schedule(*time_series, day=day)))[0]


def stored_kw(unit="A_GAS"):
    return Nomination.objects.current().get(unit=unit).quantity_kw.tolist()


@pytest.mark.parametrize(
    ("day", "count"), [(DAY, 96), (date(2026, 10, 25), 100), (date(2027, 3, 28), 92)]
)
def test_a01_and_a03_in_utc_give_the_same_nominations_as_the_csv(db, day, count):
    market = Market.small(at(day - timedelta(1), 14))
    mw = ["50", "50", *["1.125"] * (count - 5), "70", "70", "70"]
    rows = "".join(f"A_GAS,{period},{value}\n" for period, value in enumerate(mw, 1))
    table = upload(f"unit,period,nomination_mw\n{rows}")
    accepted(submit_nominations(market.actor("ALFA"), table, day))
    fixed = series(dict(enumerate(mw, 1)), day, "A_SUN", "A01")
    variable = series({1: "50", 3: "1.125", count - 2: "70"}, day, "A_WIND")
    accepted(send(market, fixed, variable, day=day))
    assert stored_kw("A_SUN") == stored_kw("A_WIND") == stored_kw()
    assert stored_kw()[1:3] == [50_000, 1125]


def test_an_hour_fills_its_quarters_and_consumption_is_netted(market):
    pumping = series({1: 0, 2: 30}, business="A04", resolution="PT60M")
    accepted(send(market, series({1: 10}), pumping))
    assert stored_kw() == [10_000] * 4 + [-20_000] * 92


def test_a_unit_is_named_by_its_eic(market):
    header = "unit,brp,zone,type,min_mw,max_mw,eic\n"
    assert codes(market.register(f"{header}A_NEW,ALFA,NORD,UnAP,0,9,{EIC[:-1]}A")) == ["invalid"]
    accepted(market.register(f"{header}A_NEW,ALFA,NORD,UnAP,0,9,{EIC}"))
    assert codes(market.register(f"{header}A_TWO,ALFA,NORD,UnAP,0,9,{EIC}")) == ["duplicate"]
    accepted(send(market, series({1: 5}, unit=EIC)))
    assert stored_kw("A_NEW") == [5000] * 96


@pytest.mark.parametrize(
    ("bad", "code"),
    [
        (series({2: 5}), "missing_value"),
        (series({1: 5}, curve="A01"), "missing_value"),
        (series({1: 5, 97: 5}), "no_such_period"),
        (series({1: "NaN"}), "not_a_number"),
        (series({1: 5}, resolution="PT5M"), "unknown_keyword"),
        (series({1: 5}) * 2, "duplicate"),
        (series({1: 5}).replace("23:00Z", "23:00"), "bad_instant"),
        (series({1: 5}).replace("23:00Z", "23:05Z"), "bad_interval"),
        ("<TimeSeries>", "malformed_xml"),
    ],
    ids=lambda value: value[:14],
)
def test_a_bad_series_refuses_the_document_and_names_its_line(market, bad, code):
    refused = send(market, series({1: 5}, unit="A_SUN"), bad)
    assert codes(refused) == [code]
    assert refused.faults[0].row >= 19
    assert not Nomination.objects.exists()


def test_a_fault_has_the_code_that_it_has_in_a_table_and_the_line_of_its_point(market):
    fault = send(market, series({1: 5, 96: "0.0001"})).faults[0]
    assert (fault.code, fault.row) == (codes(market.nominate("ALFA", {"A_GAS": "0.0001"}))[0], 19)


def test_each_schedule_gets_a_valid_acknowledgement_and_a_retry_the_same(market, reference_data):
    api, good = Api.of(market, "ALFA"), schedule(series({1: 5}))
    valid(good.encode(), reference_data)

    def post(text, key):
        headers = {"Idempotency-Key": key}
        return api.client.post("/api/v1/entsoe/schedules/", text, "text/xml", headers=headers)

    before = Submission.objects.count()
    first, retry = post(good, "1"), post(good, "1")
    assert (retry.content, retry["Content-Type"]) == (first.content, "application/xml")
    assert Submission.objects.count() == before + 1
    answer = valid(first.content, reference_data)
    assert texts(answer, "received_MarketDocument.mRID") == ["plan-7"]
    assert texts(answer, "Reason/code") == ["A01"]
    assert texts(valid(post("<a", "2").content, reference_data), "Reason/code") == ["A02", "A94"]
    market.jump(at(EVE, 23, 4))
    late = post(schedule(series({1: 6})), "3")
    assert texts(valid(late.content, reference_data), "Reason/code") == ["A03", "A57"]


def test_the_confirmation_has_the_rectified_values_and_the_anomaly_report_the_cut(
    market, reference_data
):
    market.positions({"A_GAS": -20, "A_LOAD": 7, "A_FLEX": -10, "B_GAS": -1})
    accepted(market.nominate("ALFA", {"A_GAS": 100}))
    market.advance(at(EVE, 17, 1))
    client = Api.of(market, "ALFA").client
    confirmation, report = (
        valid(client.get(f"/api/v1/entsoe/{name}/", {"day": DAY}).content, reference_data)
        for name in ("confirmation", "anomaly-report")
    )
    first_mw = {
        texts(each, "mRID")[0]: texts(each, "Period/Point/quantity")[0]
        for each in confirmation.iterfind("{*}Confirmed_TimeSeries")
    }
    assert (first_mw["A_GAS-A01"], first_mw["A_LOAD-A04"]) == ("20.000", "7.000")
    assert "B_GAS-A01" not in first_mw
    assert texts(confirmation, "type") == ["A07"]
    assert texts(confirmation, "Imposed_TimeSeries/Period/Point/quantity")[0] == "10.000"
    cut = "Anomaly_MarketDocument/TimeSeries"
    assert texts(report, f"{cut}/Period/Point/quantity") == ["100.000"]
    assert texts(report, f"{cut}/Reason/text")[0].startswith("Period 1, 20.000 MW.")


def test_a_point_counts_against_the_limit_of_rows_for_every_period_that_it_holds(
    market, monkeypatch
):
    monkeypatch.setattr("markets.common.tables.limits.MAX_ROWS", 96)
    hourly = series({1: "5"}, resolution="PT60M")
    accepted(send(market, hourly))
    assert codes(send(market, hourly, series({1: "5"}, unit="A_SUN"))) == ["too_many_rows"]
