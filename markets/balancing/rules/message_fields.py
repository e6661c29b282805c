"""The fields of a command's message, in their order. A reader raises `ValueError`."""

import re
from collections.abc import Callable
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from typing import Any, NamedTuple

from markets.balancing.rules.values import Continuation
from markets.common.calendar import EARLIEST_DAY, LATEST_DAY, ROME
from markets.common.faults import gettext_noop
from markets.common.quantities import MW_DECIMALS, mw_text

_OFFSETS = {"L": timedelta(hours=2), "S": timedelta(hours=1)}
_CLOCK = "%d-%m-%Y %H:%M:%S"


class Field(NamedTuple):
    """`name` is the attribute of a `Command`. A field without one always says the same."""

    label: str
    name: str | None
    write: Callable[[Any], str]
    read: Callable[[str], object]
    complaint: str


def _matching(pattern: str, text: str) -> str:
    if not re.fullmatch(pattern, text, re.ASCII):
        raise ValueError(text)
    return text


def _write_instant(instant: datetime) -> str:
    local = instant.astimezone(ROME)
    return f"{local:{_CLOCK}} {'L' if local.dst() else 'S'}"


def _read_instant(text: str) -> datetime:
    clock, season = _matching(r"\d\d-\d\d-\d{4} \d\d:\d\d:\d\d [LS]", text).rsplit(" ", 1)
    instant = datetime.strptime(clock, _CLOCK).replace(tzinfo=timezone(_OFFSETS[season]))
    # The second test finds the wrong season, and the hour that spring skips.
    if not EARLIEST_DAY <= instant.date() <= LATEST_DAY or _write_instant(instant) != text:
        raise ValueError(text)
    return instant.astimezone(UTC)


def _read_power(text: str) -> int:
    power_mw = Decimal(_matching(r"[+-]?\d{1,6}([.,]\d{1,3})?", text).replace(",", "."))
    return int(power_mw.scaleb(MW_DECIMALS))


def _instant(label: str, name: str) -> Field:
    complaint = gettext_noop(
        "“%(found)s” is no time in Italy, written as 16-09-2011 10:15:00 L (S in winter time)."
    )
    return Field(label, name, _write_instant, _read_instant, complaint)


def _power(label: str, name: str) -> Field:
    complaint = gettext_noop("“%(found)s” is not a power in MW, with three decimals at most.")
    return Field(label, name, mw_text, _read_power, complaint)


def _flag(label: str, name: str) -> Field:
    return Field(
        label,
        name,
        lambda flag: "SI" if flag else "NO",
        lambda text: _matching("SI|NO", text) == "SI",
        gettext_noop("“%(found)s” is neither SI nor NO."),
    )


def _minutes(label: str, name: str) -> Field:
    return Field(
        label,
        name,
        lambda minutes: "" if minutes is None else str(minutes),
        lambda text: int(_matching(r"\d{1,4}", text)) if text else None,
        gettext_noop("“%(found)s” is not a whole number of minutes."),
    )


def _constant(label: str, word: str, complaint: str) -> Field:
    return Field(label, None, lambda _: word, lambda text: _matching(word, text), complaint)


FIELDS = (
    Field(
        "Nome UPA/UCA",
        "unit",
        str,
        lambda text: _matching(r"[^;\x00-\x1f]{1,64}", text),
        gettext_noop("“%(found)s” is not a unit's code."),
    ),
    _instant("Data Ora Inizio Comando", "start"),
    _instant("Data Ora Fine Comando", "end"),
    _power("Variazione potenza Prog Vinc (TINI)", "start_delta_kw"),
    _power("Variazione potenza Prog Vinc (TFIN)", "end_delta_kw"),
    _constant("Stato Gradiente Comando", "NORMALE", gettext_noop("“%(found)s” is not NORMALE.")),
    Field(
        "Stato Continuazione Comando",
        "continuation",
        str,
        Continuation,
        gettext_noop("“%(found)s” is neither STAI nor MANTIENI DIFFERENZA."),
    ),
    _constant("Richiesta SuperMassimo", "NO", gettext_noop("“%(found)s” is not NO.")),
    _power("PV(Data ora Inizio Comando)", "start_pv_kw"),
    _power("PV(Data ora Fine Comando)", "end_pv_kw"),
    _flag("Ordine di Raccordo", "joins_days"),
    _minutes("Tempo di avviamento", "start_up_minutes"),
    _minutes("Tempo di rampa", "ramp_minutes"),
    _flag("PV finale(TINI)", "start_pv_final"),
    _flag("PV finale(TFIN)", "end_pv_final"),
)
