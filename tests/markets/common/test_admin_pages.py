"""Every admin page, so that a new one is covered without a word here."""

import numpy as np
import pytest
from django.contrib import admin
from django.urls import reverse

from markets.common.admin import LedgerAdmin
from markets.common.admin.actions import RowAction
from markets.common.approvals.services import propose
from markets.positions.models import Session
from markets.positions.prices import publish_prices
from markets.registry.services.aggregation import switch_aggregation
from markets.timetable.services.schedule import move_gate
from tests.admin_client import AdminClient
from tests.market import DAY, EVE, STAFF, accepted, at, upload


@pytest.fixture
def busy_market(market):
    """With a row in every table that the admin shows."""
    switch_aggregation(STAFF, "UVN", DAY, True)
    market.positions({"A_GAS": -80})
    accepted(market.nominate("ALFA", {"A_GAS": 100}))
    accepted(market.margins("unit,period,min_mw,max_mw\nA_GAS,1,0,70\n"))
    market.limits({("NORD", "CNOR"): 100})
    publish_prices(Session.objects.get(), {"NORD": np.arange(96)}, at(EVE, 14))
    market.delegate("A_FARM")
    market.token("ALFA")
    arguments = {"operator": "ALFA", "document": "nominations", "day": DAY}
    propose(STAFF, "submit", arguments, "Asked", upload("unit,period,nomination_mw\nA_SUN,1,1\n"))
    move_gate(STAFF, DAY, "check-first", at(EVE, 14, 2), "Early")
    market.advance(at(EVE, 14, 2))
    return market


def pages(model_admin, row):
    yield model_admin.url("changelist")
    yield model_admin.url("change", row.pk)
    for action in model_admin.staff_actions:
        yield model_admin.url(action.slug, *([row.pk] if issubclass(action, RowAction) else []))
    for page in ("import", "export"):
        if hasattr(model_admin, f"{page}_action"):
            yield model_admin.url(page)


def test_every_page_opens_for_staff_alone_and_none_edits_a_row(busy_market):
    staff, manager = AdminClient(busy_market.user(None)), AdminClient(busy_market.user("ALFA"))
    assert staff.get(reverse("admin:index")).status_code == 200
    for model, model_admin in admin.site._registry.items():
        assert isinstance(model_admin, LedgerAdmin)
        row = model.objects.first()
        assert row, f"busy_market has no {model.__name__}"
        for url in pages(model_admin, row):
            assert staff.get(url).status_code == 200, url
            assert "login" in manager.post(url).url, url
        search = {"q": "A", "o": "1", "version": "all"}
        assert staff.get(model_admin.url("changelist"), search, follow=True).status_code == 200
        edits = [("add",), ("change", row.pk), ("delete", row.pk)]
        assert [staff.post(model_admin.url(*edit)).status_code for edit in edits] == [403] * 3


def test_nominations_export_as_their_operator_would_send_them(market):
    accepted(market.nominate("ALFA", {"A_GAS": 0, "A_SUN": 1.25}))
    assert AdminClient(market.user(None)).export("nominations").decode().splitlines() == [
        "day,unit,period,nomination_mw",
        "2026-03-10,A_GAS,1,0.000",
        "2026-03-10,A_SUN,1,1.250",
    ]
