"""Commands as a table. A text message is one row of it."""

from markets.balancing.rules.message import read_message
from markets.balancing.rules.values import Command, Continuation
from markets.common.calendar import ROME
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.quantities import to_mw
from markets.common.tables import (
    Document,
    Layout,
    Records,
    Upload,
    code,
    flag,
    instant,
    integer,
    keyword,
    megawatts,
)
from markets.common.tables.encodings import to_utf8

DAY_MINUTES = 24 * 60

# The fields of a command.
COLUMNS = (
    code("unit"),
    instant("start"),
    instant("end"),
    megawatts("start_delta_mw"),
    megawatts("end_delta_mw"),
    keyword("continuation", [each.value for each in Continuation]),
    megawatts("start_pv_mw", required=False),
    megawatts("end_pv_mw", required=False),
    flag("start_pv_final", required=False),
    flag("end_pv_final", required=False),
    flag("joins_days", required=False),
    integer("start_up_minutes", 0, DAY_MINUTES, required=False),
    integer("ramp_minutes", 0, DAY_MINUTES, required=False),
)
COMMANDS = Layout(
    (*COLUMNS, flag("correction", required=False, aliases=("rettifica",))),
    key=("unit", "start"),
    written=("id", "day", "session", "received_at", "message"),
)
# What a message says beside the order itself. Left out, it follows from the binding programme.
MESSAGE_FIELDS = [column.into for column in COLUMNS if not column.required]
MAX_MESSAGE_KB = 64
_MESSAGE_MARKS = (b"*****", b"MESSAGGIO DI COMANDO", b"Nome UPA/UCA")


def as_table(document: Document) -> Document:
    """Raises `Refused` for a malformed message."""
    head = document.content[:400] if isinstance(document, Upload) else b""
    if not isinstance(document, Upload) or not any(mark in head for mark in _MESSAGE_MARKS):
        return document
    if len(document.content) > MAX_MESSAGE_KB * 1024:
        message = gettext_noop("A command's message has %(limit)s kB at most.")
        raise Refused(Fault("too_large", message, {"limit": MAX_MESSAGE_KB}))
    return Records([as_row(read_message(to_utf8(document.content).decode()))], document.name)


def as_row(command: Command) -> dict[str, object]:
    row = {column.name: getattr(command, column.into) for column in COLUMNS}
    return row | {
        "start": command.start.astimezone(ROME).isoformat(),
        "end": command.end.astimezone(ROME).isoformat(),
        "continuation": command.continuation.value,
        **{name: to_mw(power_kw) for name, power_kw in row.items() if name.endswith("_mw")},
    }
