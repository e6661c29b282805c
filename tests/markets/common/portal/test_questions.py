import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from guarantees.accounts.models import Transaction
from markets.common.models import Submission
from markets.registry.queries.fleet import sent_bounds
from markets.registry.rules.margins import Bound
from tests.api import Api
from tests.guarantees.accounts.desk import Desk
from tests.market import DAY, accepted

PAGE = reverse("registry:margins", args=[DAY])
MARGINS = "unit;period;min_mw;max_mw\nA_GAS;1;0;%s\n"


def sign_in(client, user, language):
    user.language = language
    user.save()
    client.force_login(user)


def answers(response):
    """By the words of their buttons."""
    found = re.findall(r'<button name="answers" value="([^"]+)">([^<]+)<', response.text)
    return {words: value for value, words in found}


def stored_kw():
    return sent_bounds(DAY, ["A_GAS"])[0, Bound.MAX, 0]


@pytest.fixture
def send(market, client):
    sign_in(client, market.user("TERNA"), "it")

    def send(text, **fields):
        return client.post(PAGE, {"file": SimpleUploadedFile("m.csv", text.encode()), **fields})

    return send


@pytest.mark.parametrize(
    ("words", "kw"),
    [
        ("È 1200: il segno separa le migliaia", 1_200_000),
        ("È 1,2: il segno separa i decimali", 1_200),
    ],
)
def test_a_user_in_italian_is_asked_about_a_point_before_anything_is_stored(send, words, kw):
    asked = answers(send(MARGINS % "1.200"))
    assert not Submission.objects.filter(kind="margins")
    sent = accepted(send(MARGINS % "1.200", answers=asked[words]).context["submission"])
    assert (stored_kw(), [note.code for note in sent.notes]) == (kw, ["decimal_mark_chosen"])


def test_an_answer_holds_only_for_the_file_that_it_is_about(send):
    answer = min(answers(send(MARGINS % "1.200")).values())
    assert len(answers(send(MARGINS % "1.300", answers=answer))) == 2
    assert not Submission.objects.filter(kind="margins")


def test_the_first_answer_holds_while_the_second_is_given(send):
    text = "unit;period;min_mw;Massimo (kW)\nA_GAS;1;0;1.600\n"
    first = answers(send(text))["È 1,6: il segno separa i decimali"]
    preview = send(text, answers=first)
    assert '<td class="number">1.600</td><td class="number">0,002</td>' in preview.text
    (second,) = answers(preview).values()
    accepted(send(text, answers=second).context["submission"])
    assert stored_kw() == 2


def test_the_api_asks_nothing_and_keeps_its_reading_and_its_note(market):
    user = market.user("TERNA")
    user.language = "it"
    user.save()

    def post(value):
        content = (MARGINS % value).encode()
        return Api.of(market, "TERNA").post("margins/", content, "text/csv", day=DAY).json()

    assert [note["code"] for note in post("1.200")["notes"]] == ["decimal_mark_assumed"]
    assert post("33,333333")["code"] == "too_many_decimals"
    assert stored_kw() == 1_200


def test_the_curve_of_a_request_is_asked_about_too(db, client):
    sign_in(client, Desk().market.user("ALFA"), "en")
    form = {"counterparty": "BETA", "matching_code": "deal", "side": "sell", "profile": "curve"}
    form |= {"first_day": DAY, "last_day": DAY, "account": "injection"}
    form["curve"] = f"Ora\t{DAY:%d/%m/%Y}\n2\t1,200"
    asked = client.post(reverse("accounts:request"), form | {"preview": ""})
    assert '<input type="hidden" name="preview">' in asked.text
    answer = answers(asked)["It is 1.2: the mark is for decimals"]
    client.post(reverse("accounts:request"), form | {"answers": answer})
    assert Transaction.objects.get().curve_kw[:3].tolist() == [0, 1_200, 0]
    notes = Submission.objects.filter(operator="ALFA").latest("pk").notes
    assert "decimal_mark_chosen" in [note.code for note in notes]
