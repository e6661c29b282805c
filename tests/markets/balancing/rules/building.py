"""Units, offers and days for the tests, in MW and euros."""

from datetime import date, time

from markets.balancing.rules.days import open_session, open_sub_phase, record
from markets.balancing.rules.network import result_of
from markets.balancing.rules.sessions import session_on
from markets.balancing.rules.values import Award, Offer, Problem, Purpose, Scope, Technical, Unit
from markets.common.calendar import local_instant
from markets.common.vocabulary import Technology

DAY = date(2026, 11, 18)
MSD1, MSD2, MSD3, MB1, MB2, MB3 = (
    session_on(DAY, name) for name in ("MSD1", "MSD2", "MSD3", "MB1", "MB2", "MB3")
)
PRICES = {
    "GR1 sell": (50, 100),
    "GR2 sell": (50, 120),
    "GR3 sell": (50, 150),
    "GR1 buy": (30, 60),
    "GR2 buy": (30, 40),
    "AS sell": (0, 130),
    "AS buy": (0, 10),
    "RS sell": (0, 140),
    "RS buy": (0, 20),
    "AC sell": (0, 5000),
}


def technical(pmin=100, pmax=400, ramp=10, half_band=20):
    return Technical(pmin * 1000, pmax * 1000, ramp * 1000, ramp * 1000, half_band * 1000)


def unit(code="T1", technology=Technology.THERMAL, zone="NORD", hours=24, **limits):
    return Unit(code, zone, technology, (technical(**limits),) * hours, start_cap_cents=8000_00)


def offers(hours=range(1, 25), **changes):
    """`GR1_sell=(MW, price)` changes a simple offer, and None drops it."""
    table = PRICES | {name.replace("_", " "): value for name, value in changes.items()}
    return [
        Offer(
            hour, Scope(name.split()[0]), Purpose(name.split()[1]), value[0] * 1000, value[1] * 100
        )
        for hour in hours
        for name, value in table.items()
        if value
    ]


def series(power, hours=24):
    """In kW, from one power or from `{first hour: power}`."""
    changes = power if isinstance(power, dict) else {1: power}
    return [changes[max(n for n in changes if n <= hour)] * 1000 for hour in range(1, hours + 1)]


def opened(pmi=200, of=None, **changes):
    return open_sub_phase(of or unit(), DAY, MSD1, series(pmi), offers(**changes))


def reopened(earlier, session, pmi, of=None):
    return open_sub_phase(of or earlier.unit, DAY, session, series(pmi), earlier=earlier)


def awards(power, session=MSD1, code="T1", **reserve_kw):
    hours = list(enumerate(series(power), 1))[session.first_hour - 1 :]
    return [Award(code, hour, power_kw, **reserve_kw) for hour, power_kw in hours]


def awarded(day, power, session=MSD1, **reserve_kw):
    given = awards(power, session, day.unit.code, **reserve_kw)
    return record([day], session, result_of(Problem(session, (day,), None, {}), given))[0]


def on_mb(day, session=MB2, of=None, **changes):
    return open_session(of or day.unit, session, offers(**changes) if changes else [], day)


def at(hour, minute=0):
    return local_instant(DAY, time(hour, minute))


def places(steps):
    """The energy steps that are not empty: `{name: (from MW, to MW)}`."""
    return {
        f"{step.scope} {step.purpose}": (step.low_kw / 1000, step.high_kw / 1000)
        for step in steps
        if step.quantity_kw and step.scope != Scope.RS
    }


def prices(steps):
    return {f"{step.scope} {step.purpose}": step.price_cents / 100 for step in steps}


def codes(notices):
    return {notice.fault.code for notice in notices}
