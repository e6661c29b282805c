"""Builds markets for tests, through the services that the doors use."""

from datetime import date, datetime, time, timedelta

from markets.common import clock
from markets.common.actors import Actor, Door, Role
from markets.common.calendar import local_instant
from markets.common.tables import Records, Upload
from markets.positions.services.imports import import_positions
from markets.registry.models import Operator, User
from markets.registry.services import delegations
from markets.registry.services.links import submit_link_limits
from markets.registry.services.margins import submit_margins
from markets.registry.services.units import register_units
from markets.registry.services.users import issue_token
from markets.timetable.services.dispatch import run_due
from markets.timetable.services.sandbox import advance_clock, start_sandbox
from nominations.services.submit import submit_nominations

DAY = date(2026, 3, 10)
EVE = DAY - timedelta(days=1)
PASSWORD = "a long test password"
STAFF = Actor("staff", Door.ADMIN, is_staff=True)
# No user, so what it issues bears no second name.
SHELL = Actor("shell", Door.COMMAND, is_staff=True)

# ALFA and BETA are BRPs, FLEX is a BSP, DELTA has no units.
UNITS = """\
unit,brp,bsp,zone,type,side,technology,min_mw,max_mw
A_GAS,ALFA,,NORD,UAS,injection,thermal,0,200
A_SUN,ALFA,,NORD,UnAP,injection,solar,0,50
A_WIND,ALFA,,NORD,UVZ,injection,wind,0,50
A_FLEX,ALFA,FLEX,SUD,UAS,injection,thermal,0,100
A_FARM,ALFA,,SUD,UnAP,injection,solar,0,40
A_LOAD,ALFA,,NORD,UVZ,withdrawal,consumption,-100,0
B_GAS,BETA,,NORD,UAS,injection,thermal,0,300
"""


def at(day, hour, minute=0):
    return local_instant(day, time(hour, minute))


def upload(text, name="table.csv"):
    return Upload(name, text.encode())


def accepted(submission):
    assert submission.status == "Accept", [fault.describe() for fault in submission.faults]
    return submission


def codes(submission):
    return [fault.code for fault in submission.faults]


class Market:
    def __init__(self, now: datetime, rulebook=None):
        start_sandbox(STAFF, now, rulebook)

    @classmethod
    def small(cls, now=None, rulebook=None):
        market = cls(now or at(EVE, 14), rulebook)
        Operator.objects.bulk_create(
            [
                Operator("ALFA", "Alfa Energia", is_brp=True),
                Operator("BETA", "Beta Power", is_brp=True),
                Operator("FLEX", "Flex Servizi", is_bsp=True),
                Operator("DELTA", "Delta Trading"),
                Operator("TERNA", "Terna", is_terna=True),
            ]
        )
        accepted(market.register(UNITS))
        return market

    def user(self, operator, role=Role.MANAGER):
        """An operator's user with that role; with `None`, a member of staff."""
        name = f"{role}@{operator}" if operator else "staff"
        return User.objects.filter(username=name).first() or User.objects.create_user(
            name,
            f"{name.replace('@', '.').lower()}@example.org",
            PASSWORD,
            operator_id=operator,
            role=role,
            language="en",
            is_staff=not operator,
            is_superuser=not operator,
        )

    def actor(self, operator, role=Role.MANAGER):
        return self.user(operator, role).as_actor(Door.API)

    def token(self, operator, role=Role.MANAGER):
        return issue_token(SHELL, self.user(operator, role), "test")[1]

    def register(self, text):
        return register_units(STAFF, upload(text))

    def positions(self, mw_by_unit, periods=(1,), day=DAY, session="MGP"):
        """A sale is negative."""
        rows = _rows(mw_by_unit, periods, "position_mw")
        return accepted(import_positions(STAFF, rows, day, session))

    def nominate(self, operator, mw_by_unit, periods=(1,), day=DAY):
        rows = _rows(mw_by_unit, periods, "nomination_mw")
        return submit_nominations(self.actor(operator), rows, day)

    def margins(self, text, day=DAY, operator="TERNA"):
        return submit_margins(self.actor(operator), upload(text), day)

    def limits(self, mw_by_direction, day=DAY):
        """For the whole day: `{("NORD", "CNOR"): 100}`. A link without one carries nothing."""
        rows = [
            {"from_zone": source, "to_zone": sink, "period": None, "limit_mw": str(mw)}
            for (source, sink), mw in mw_by_direction.items()
        ]
        return accepted(submit_link_limits(STAFF, Records(rows), day))

    def delegate(self, portfolio, brp="ALFA", delegate="DELTA", first_day=DAY, last_day=None):
        last_day = last_day or first_day + timedelta(days=30)
        request = delegations.request_delegation(
            self.actor(brp), portfolio, delegate, first_day, last_day
        )
        return delegations.accept_delegation(self.actor(delegate), request)

    def advance(self, to):
        """Moves the clock, and runs the gates that it crosses."""
        advance_clock(STAFF, to)
        run_due()

    def jump(self, to):
        """Moves the clock and runs nothing, as in an outage."""
        clock.set_to(to)


def _rows(mw_by_unit, periods, column):
    return Records(
        [
            {"unit": unit, "period": period, column: str(mw)}
            for unit, mw in mw_by_unit.items()
            for period in periods
        ]
    )
