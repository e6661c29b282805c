"""The gates that each desk counts down to, and the page on which it acts before each."""

from django.urls import reverse

from markets.common.actors import Actor
from markets.timetable.panels import GatePage
from markets.timetable.rules.gates import Gate, GateKind


def _of_day(name: str, *more: str) -> GatePage:
    return lambda gate: reverse(name, args=[gate.day, *more])


def _offer_grid(gate: Gate) -> str:
    return reverse("auctions:grid", args=[gate.day, gate.name])


def _timetable(gate: Gate) -> str:
    return reverse("timetable:day", args=[gate.day], query={"kind": gate.kind})


OF_OPERATORS: dict[GateKind, GatePage] = {
    GateKind.PCE_TRANSACTIONS: lambda gate: reverse("accounts:transactions"),
    GateKind.CET_OFFERS: _of_day("accounts:offers"),
    GateKind.DAY_AHEAD: _offer_grid,
    GateKind.INTRADAY: _offer_grid,
    GateKind.CONTINUOUS: _of_day("continuous:trading"),
    GateKind.NOMINATIONS: _of_day("nominations:grid"),
    GateKind.PRELIMINARY_CHECK: _of_day("nominations:findings"),
    GateKind.MSD_OFFERS: _of_day("balancing:offers"),
    GateKind.MB: _of_day("balancing:market-offers", "MB"),
}
OF_TERNA: dict[GateKind, GatePage] = {
    GateKind.DAY_AHEAD: _of_day("registry:link_limits"),
    GateKind.INTRADAY: _of_day("registry:link_limits"),
    GateKind.NOMINATIONS: _of_day("registry:margins"),
    GateKind.TECHNICAL_DATA: _of_day("balancing:terna-table", "technical-data"),
    GateKind.MSD: _of_day("balancing:terna"),
    GateKind.MB: _of_day("balancing:terna"),
}


def gate_pages(actor: Actor) -> dict[GateKind, GatePage]:
    if actor.is_terna:
        return OF_TERNA
    return OF_OPERATORS if actor.operator else dict.fromkeys(OF_OPERATORS, _timetable)
