"""What holds for a file as a whole, whatever its items."""

import gzip
import zipfile
from io import BytesIO

import pytest
from django.urls import reverse

from markets.auctions.models import OfferSheet
from markets.common.actors import Role
from markets.common.models import Submission
from markets.common.pipe import reading
from markets.common.tables import Upload, limits
from markets.messaging.pipe import services
from markets.messaging.pipe.models import PipeFile
from markets.registry.models import Operator
from tests.api import ROOT, Api
from tests.market import EVE, at
from tests.markets.common.tables.samples import unzipped, zipped
from tests.markets.messaging.pipe.files import FA, NS, bid, document, send, send_file


def post(api, content, content_type="application/xml", name="bids.xml"):
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return api.client.post(f"{ROOT}pipe/files/", content, content_type, headers=headers)


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "UTF-8"])
@pytest.mark.parametrize("namespace", ["none", "default", "prefix"])
def test_either_encoding_reads_alike_with_or_without_the_namespace(morning, encoding, namespace):
    item = bid(attributes='Purpose="Sell" MarketParticipantNumber="più"')
    text = document(item, reference="città").decode()
    if namespace == "none":
        text = text.replace(' xmlns="urn:XML-PIPE"', "")
    elif namespace == "prefix":
        text = text.replace("<", "<p:").replace("<p:/", "</p:").replace("xmlns=", "xmlns:p=")
    fa = send_file(morning, f'<?xml version="1.0" encoding="{encoding}"?>{text}'.encode(encoding))
    assert (fa.status, fa.root.get("OriginalReferenceNumber")) == ("Accept", "città")
    assert OfferSheet.objects.get().codes == ["più"]


@pytest.mark.both_databases
def test_the_same_file_again_gets_the_same_answer_and_changes_nothing(morning):
    content = document(bid(), bid(hour=25), reference="7")
    first = send_file(morning, content)
    send(morning, bid("20"))
    morning.jump(at(EVE, 13))
    assert send_file(morning, content, name="again.xml").content == first.content
    assert (PipeFile.objects.count(), OfferSheet.objects.count()) == (2, 2)


def test_a_reference_is_unique_per_sender(morning):
    assert send_file(morning, document(bid(), reference="7")[:-3]).refusal == "malformed_xml"
    assert send(morning, bid(), reference="7").status == "Accept"
    fa = send(morning, bid("20"), reference="7")
    assert (fa.status, fa.refusal) == ("Reject", "duplicate_reference")
    assert send(morning, bid(unit="B_GAS"), reference="7", by="BETA").status == "Accept"
    assert OfferSheet.objects.filter(operator="ALFA").count() == 1


def test_a_file_without_a_reference_is_taken_each_time(morning):
    for mwh in ("10", "20", "10"):
        assert send(morning, bid(mwh), reference="").status == "Accept"
    assert OfferSheet.objects.count() == 3


def test_a_file_from_another_registered_operator_is_refused(morning):
    senders = ("BETA", "ALFA", "OE123")
    assert [send(morning, bid(), sender=s).refusal for s in senders] == ["wrong_sender", None, None]


def test_nothing_is_stored_unless_its_answer_is(morning, monkeypatch):
    monkeypatch.setattr(services, "partner_of", lambda actor: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        send(morning, bid())
    assert (OfferSheet.objects.count(), PipeFile.objects.count()) == (0, 0)


def test_a_file_with_a_fault_of_its_own_is_refused_whole_naming_the_line_or_limit(morning):
    good = document(bid(), bid(hour=2))
    cases = {
        good.replace(b"2</Hour>", b"2</Our>"): ("malformed_xml", "line 4"),
        b'\n<!DOCTYPE a [<!ENTITY e "e">]>' + good: ("has_dtd", "line 2"),
        document(bid(), "<a>" * 60 + "</a>" * 60): ("too_deep", "50 deep"),
        b"unit,period\n": ("malformed_xml", "line 1"),
        document(): ("no_rows", "PIPTransaction"),
        zipped({"a.xml": good, "b.xml": good})[:-30]: ("damaged_file", "damaged"),
    }
    for content, (code, words) in cases.items():
        fa = send_file(morning, content)
        assert (fa.status, fa.refusal, fa.entries) == ("Reject", code, [])
        assert words in fa.texts[0]
    assert not OfferSheet.objects.exists()
    assert Submission.objects.filter(kind="pipe", status="Reject").count() == len(cases)


@pytest.mark.parametrize(
    ("module", "limit", "value", "code"),
    [
        (limits, "MAX_BYTES", 5000, "too_large"),
        (limits, "MAX_ROWS", 30, "too_many_rows"),
        (limits, "MAX_FILES", 1, "too_many_files"),
        (reading, "MAX_ITEMS", 30, "too_many_rows"),
    ],
)
def test_the_limits_hold_for_all_of_a_zip_together(
    morning, monkeypatch, module, limit, value, code
):
    monkeypatch.setattr(module, limit, value)
    files = {name: document(*(bid(hour=n) for n in range(1, 17))) for name in ("a.xml", "b.xml")}
    assert send_file(morning, zipped(files), name="all.zip").refusal == code
    assert (PipeFile.objects.get().fa_name, OfferSheet.objects.count()) == ("FA_all.zip.xml", 0)
    assert send_file(morning, gzip.compress(files["a.xml"])).status == "Accept"


def test_markup_in_names_stays_text(morning):
    name = 'Alfa <b>&"Figli"</b>'
    Operator.objects.filter(code="ALFA").update(name=name)
    fa = send(morning, bid(unit="&lt;x/&gt;"))
    assert fa.root.findtext(".//Recipient//CompanyName", None, NS) == name
    assert "no portfolio <x/> on" in fa.texts[0]


def test_the_api_answers_a_file_with_its_fa_and_a_zip_with_a_zip(morning):
    api, good = Api.of(morning, "ALFA"), document(bid())
    answer = post(api, good)
    assert (answer.status_code, FA(answer.content).status) == (201, "Accept")
    assert answer["Content-Disposition"] == 'attachment; filename="FA_bids.xml"'
    assert post(api, b"<").status_code == 200

    partial = document(bid(hour=2), bid(hour=25))
    files = {"old.xml": good, "a/bids.xml": partial, "..\\bids.xml": b"<", "__MACOSX/._a": b""}
    answers = unzipped(post(api, zipped(files), "application/zip").content)
    assert {name: FA(content).status for name, content in answers.items()} == {
        "FA_old.xml": "Accept",
        "FA_bids.xml": "Partial",
        "2/FA_bids.xml": "Reject",
    }
    alone = post(api, zipped({"one.xml": good}), "application/zip", "one.zip")
    assert unzipped(alone.content) == {"FA_one.xml": answer.content}

    (listed,) = api.rows("pipe/files/", status="Partial")
    assert (listed["item_count"], listed["refused_count"], listed["faults"][0]["row"]) == (2, 1, 4)
    kept = api.client.get(f"{ROOT}pipe/files/{listed['id']}/acknowledgement/")
    assert kept.content == answers["FA_bids.xml"]
    assert post(Api.of(morning, "ALFA", Role.VIEWER), good).status_code == 403


def test_a_days_acknowledgements_come_down_together_and_to_their_owner_alone(morning):
    first = send_file(morning, document(bid()), name="one.xml")
    send_file(morning, document(bid(unit="B_GAS")), by="BETA", name="theirs.xml")
    morning.jump(at(EVE, 23, 59))
    second = send_file(morning, b"<", name="two.xml")
    client, path = Api.of(morning, "ALFA").client, f"{ROOT}pipe/acknowledgements/"
    expected = {"FA_one.xml": first.content, "FA_two.xml": second.content}
    assert unzipped(client.get(path).content) == expected
    assert unzipped(client.get(path, {"day": "2026-03-10"}).content) == {}


def test_the_kit_holds_the_schemas_and_samples(morning):
    kit = Api.of(morning, "ALFA").client.get(f"{ROOT}pipe/schemas/").content
    assert {"schemas/pipe.xsd", "samples/cet-offers.xml"} < {
        *zipfile.ZipFile(BytesIO(kit)).namelist()
    }


def test_staff_see_each_file_and_its_fa_in_the_admin(morning, client):
    upload = Upload("<i>.xml", document(bid(hour=25)))
    ((_, file, _),) = services.receive(morning.actor("ALFA"), upload)
    client.force_login(morning.user(None))
    assert "&lt;i&gt;.xml" in client.get(reverse("admin:pipe_pipefile_changelist")).text
    page = client.get(reverse("admin:pipe_pipefile_change", args=[file.pk])).text
    assert "The day has no period 25 of 60 minutes." in page
    assert (link := reverse("pipe:acknowledgement", args=[file.pk])) in page
    assert client.get(link).content == file.fa
