import pytest
from django.urls import reverse

from markets.balancing.queries.results import commands_seen
from markets.balancing.services.commands import submit_commands, withdraw_command
from markets.common.calendar import ONE_DAY
from markets.common.faults import Forbidden, Refused
from markets.common.models import Notice
from markets.messaging.wording import in_words
from tests.admin_client import AdminClient
from tests.api import Api, refusal
from tests.market import DAY, EVE, accepted, at, codes, upload
from tests.markets.balancing.site.building import COMMAND_HEADER, Balancing

# 10 MW more for the last two hours, at 100 €/MWh. MSD has paid 1,600 €.
LATE = f"{COMMAND_HEADER}A_FLEX,{DAY} 22:00,{DAY} 22:00,10,10,MANTIENI DIFFERENZA"
PAID = "changes by 2000.00 €, from 1600.00 to 3600.00 €."
TAKEN_BACK = "changes by -2000.00 €, from 3600.00 to 1600.00 €."


def standing(day):
    return commands_seen(day.terna, DAY).get()


@pytest.mark.both_databases
def test_a_day_that_is_over_takes_only_a_correction_which_says_its_pay_and_is_withdrawn(sold):
    sold.market.jump(at(DAY + ONE_DAY, 0))
    assert codes(submit_commands(sold.terna, upload(LATE))) == ["day_over"]
    api = Api.of(sold.market, "TERNA")
    sent = api.post("balancing-commands/", LATE.encode(), "text/csv", correction="true")
    assert PAID in str(sent.json()["notes"])
    notice = Notice.objects.get(kind="balancing/corrected", operator="FLEX")
    assert in_words(notice).body == "A_FLEX: pay changes by 2,000.00 €."
    (row,) = api.rows("balancing-commands/", day=DAY)
    assert row["correction"]
    assert api.post("balancing-commands/", {"rows": [row]}).json()["skipped_count"] == 1

    with pytest.raises(Forbidden):
        withdraw_command(sold.bsp, standing(sold))
    path = f"balancing-commands/{row['id']}/withdraw/"
    assert TAKEN_BACK in str(api.post(path).json()["notes"])
    assert sold.statement().mb_cents == 0
    assert refusal(api.post(path))[:2] == (422, "not_standing")


def test_the_portal_and_the_admin_correct_and_withdraw(sold):
    sold.market.jump(at(DAY + ONE_DAY, 9))
    client = AdminClient(sold.market.user(None))
    page = reverse("balancing:terna-table", args=[DAY, "commands"])
    assert PAID in client.post(page, {"cells": LATE, "correction": "on"}).content.decode()
    withdrawal = reverse("balancing:withdraw-command", args=[standing(sold).pk])
    assert withdrawal in client.get(page).content.decode()
    assert TAKEN_BACK in client.post(withdrawal, {"next": page}, follow=True).content.decode()

    with_column = LATE.replace("continuation", "continuation,correction") + ",yes"
    accepted(submit_commands(sold.terna, upload(with_column)))
    client.act("balancing_balancingcommand_withdraw", standing(sold))
    assert not commands_seen(sold.terna, DAY)


def test_withdrawals_bring_back_what_was_replaced_down_to_the_sessions_own_command(sold):
    accepted(sold.needs("MB,SUD,6,-10,,"))
    sold.advance(at(EVE, 23))
    for delta_mw in (5, 7):
        accepted(sold.command("05:00", "05:00", delta_mw))
    for expected_kw in (5_000, -10_000):
        withdraw_command(sold.terna, commands_seen(sold.terna, DAY).first())
        assert commands_seen(sold.terna, DAY).first().command.end_delta_kw == expected_kw
    assert sold.statement().mb_cents == -10 * 50_00
    with pytest.raises(Refused, match="awards"):
        withdraw_command(sold.terna, commands_seen(sold.terna, DAY).first())


def test_a_difference_that_outlasts_the_programme_is_reported(market):
    day = Balancing(market).ready()
    accepted(market.nominate("FLEX", {"A_FLEX": 0}, range(93, 97)))
    accepted(day.offer())
    day.advance(at(EVE, 21))
    (note,) = accepted(day.command("22:00", "22:00", 10)).notes
    facts = {"unit": "A_FLEX", "time": "23:00", "power": "10.000", "pmin": "40.000", "count": 4}
    assert (note.code, note.facts) == ("held_below_pmin", facts)
    (listed,) = Api.of(market, "FLEX").rows("binding-programmes/", day=DAY)
    assert [warning["code"] for warning in listed["warnings"]] == ["held_below_pmin"]
    assert accepted(day.command("23:00", "23:00", 0)).notes == []


def test_after_msd1_shows_no_later_command_or_pay(sold, client):
    sold.advance(at(EVE, 23))
    accepted(submit_commands(sold.terna, upload(LATE)))
    client.force_login(sold.market.user("FLEX"))
    page = reverse("balancing:results", args=[DAY])
    assert client.get(page).context["pay"]["total"] == 3600
    then = client.get(page, {"session": "MSD1"}).context
    assert (then["pay"], len(then["commands"].rows)) == ({"msd": 1600, "mb": 0, "total": 1600}, 0)
    (listed,) = Api.of(sold.market, "FLEX").rows("binding-programmes/", day=DAY, session="MSD1")
    assert listed["commanded_mw"] == listed["binding_mw"]
