import re
from datetime import timedelta
from decimal import Decimal

from django.urls import reverse
from django.utils import translation

from config.message_codes import marked_messages, with_codes
from guarantees.cover.models import Exposure, Share
from guarantees.cover.queries.own import lines_of
from markets.common import messages
from markets.common.faults import Fault
from markets.common.models import Submission
from tests.guarantees.accounts.desk import Desk
from tests.market import DAY, EVE, at

PRESENT, FORMER = "Give a reason.", "A reason is wanted."


def test_every_code_has_a_wording_that_is_still_translated():
    marked = set(marked_messages())
    lost = [code for code, wordings in messages.WORDINGS.items() if wordings[-1] not in marked]
    assert lost == [], "Reworded? Append the new wording to its code's, in message_codes.json."
    wordings = [wording for each in messages.WORDINGS.values() for wording in each]
    assert len(set(wordings)) == len(wordings), "A wording has two codes: keep the older."


def test_a_new_wording_needs_no_fact_that_stored_rows_lack():
    def facts(wording):
        return set(re.findall(r"%\((\w+)\)", wording))

    for code, (*former, present) in messages.WORDINGS.items():
        assert all(facts(present) <= facts(each) for each in former), code


def test_a_new_message_gets_a_code_of_its_own_and_the_others_keep_theirs():
    known = {"no_such_gate": ["No such gate.", "There is none."]}
    assert with_codes(known, ["There is none.", "No such %(gate)s!"]) == known | {
        "no_such_gate_2": ["No such %(gate)s!"]
    }


def in_both_languages(fault):
    with translation.override("it"):
        return fault.cause(), fault.cause(translation.gettext)


def test_an_acknowledgement_finds_its_message_by_code_whatever_sentence_it_stored(market):
    market.jump(at(EVE, 23, 30))
    sent = market.nominate("ALFA", {"A_GAS": 1})
    english, italian = in_both_languages(sent.faults[0])
    assert english != italian
    sent.fault_data[0]["message"] = "As an earlier release put it."
    sent.save()
    assert in_both_languages(Submission.objects.get(pk=sent.pk).faults[0]) == (english, italian)


def test_a_released_row_has_no_code_and_keeps_its_italian_when_reworded(monkeypatch):
    code, expected = messages.code_of(PRESENT), in_both_languages(Fault("x", PRESENT))
    monkeypatch.setitem(messages.WORDINGS, code, [FORMER, PRESENT])
    monkeypatch.setitem(messages._CODES, FORMER, code)
    row = Submission(fault_data=[{"code": "x", "message": FORMER, "facts": {}, "row": 2}])
    assert in_both_languages(row.faults[0]) == expected
    assert expected[0] != expected[1]


def test_a_message_of_a_site_s_own_reads_as_it_was_stored():
    fault = Fault("own", "Ask %(name)s.", {"name": "Anna"})
    assert Submission(fault_data=Submission.as_data([fault])).faults == [fault]


def test_an_exposure_line_stores_a_code_and_no_address_and_reads_as_a_released_one(db):
    desk = Desk()
    desk.estimate(5)
    desk.contract(-10, hour=1)
    (row,) = Exposure.objects.filter(operator="ALFA", source="pce-positions")
    ((eur, side, *rest),) = row.packed_lines
    assert (Decimal(eur), rest) == (-50, ["estimated_cct_injection_account", ""])

    def shown():
        with translation.override("it"):
            lines = lines_of(desk.actors["ALFA"], Share.PCE, DAY + timedelta(1))
        return [(line.label, line.url) for line in lines]

    label = "Estimated CCT, injection account"
    with translation.override("it"):
        expected = [(translation.gettext(label), reverse("accounts:day", args=[DAY]))]
    assert expected[0][0] != label
    assert shown() == expected
    row.packed_lines = [[eur, side, label, "", "/an/address/that/has/moved/"]]
    row.save()
    assert shown() == expected
