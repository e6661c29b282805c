"""A command as text ("Struttura Comando di bilanciamento")."""

from collections.abc import Iterator
from typing import Any

from markets.balancing.rules.message_fields import FIELDS, Field
from markets.balancing.rules.values import Command
from markets.common.faults import Fault, Refused, gettext_noop

_LABEL_WIDTH = 36
_BANNER = (
    "*************************************************",
    "************** MESSAGGIO DI COMANDO *************",
    "****************** PER UPA/UCA ******************",
    "*************************************************",
)
_RULE = "+" * 54
_SHOWN_LENGTH = 60

_UNEXPECTED = gettext_noop("Expected “%(expected)s”, but found “%(found)s”.")
_CUT_SHORT = gettext_noop("The message ends where “%(expected)s” should follow.")
_GOES_ON = gettext_noop("The message goes on after its end.")
_SUMMARY_COUNT = gettext_noop("The summary line has %(found)s fields, not %(expected)s.")
_SUMMARY_DIFFERS = gettext_noop("The summary line has “%(found)s”, but the body “%(expected)s”.")
_ENDS_FIRST = gettext_noop("The command ends before it starts.")


def write_message(command: Command) -> str:
    values = [field.write(getattr(command, field.name) if field.name else None) for field in FIELDS]
    body = (f"{f.label:<{_LABEL_WIDTH}}= {value}" for f, value in zip(FIELDS, values, strict=True))
    return "".join(f"{line}\r\n" for line in (*_BANNER, *body, _RULE, ";".join(values), _RULE))


def read_message(text: str) -> Command:
    """Raises `Refused`. A fault has the line as its row, and the label as its column."""
    lines = _Lines(text)
    for expected in _BANNER:
        lines.take_frame(expected)
    body = [lines.take_field(field) for field in FIELDS]
    lines.take_frame(_RULE)
    summary_row, summary = lines.take("<RIGA SINTETICA>")
    lines.take_frame(_RULE)
    lines.finish()

    values: dict[str, Any] = {}
    faults = []
    for field, (row, cell) in zip(FIELDS, body, strict=True):
        try:
            value = field.read(cell)
        except ValueError:
            facts = {"found": cell[:_SHOWN_LENGTH]}
            faults.append(Fault("bad_value", field.complaint, facts, row, field.label))
        else:
            if field.name:
                values[field.name] = value
    if faults := faults or list(_differences(summary_row, summary, [cell for _, cell in body])):
        raise Refused(faults)
    command = Command(**values)
    if command.end < command.start:
        place = next(place for place, field in enumerate(FIELDS) if field.name == "end")
        raise Refused(
            Fault("command_ends_first", _ENDS_FIRST, {}, body[place][0], FIELDS[place].label)
        )
    return command


def _differences(row: int, summary: str, body: list[str]) -> Iterator[Fault]:
    cells = [cell.strip() for cell in summary.split(";")]
    if len(cells) != len(body):
        yield Fault(
            "bad_summary", _SUMMARY_COUNT, {"found": len(cells), "expected": len(body)}, row
        )
        return
    for field, found, expected in zip(FIELDS, cells, body, strict=True):
        if found != expected:
            facts = {"found": found[:_SHOWN_LENGTH], "expected": expected}
            yield Fault("bad_summary", _SUMMARY_DIFFERS, facts, row, field.label)


class _Lines:
    """The lines that are not blank, with their numbers. Spacing and line ends are free."""

    def __init__(self, text: str) -> None:
        lines = (" ".join(line.split()) for line in text.removeprefix("\ufeff").splitlines())
        self._rest = ((row, line) for row, line in enumerate(lines, 1) if line)
        self._row = 0

    def take(self, expected: str) -> tuple[int, str]:
        self._row, line = next(self._rest, (self._row + 1, ""))
        if not line:
            raise Refused(Fault("message_cut_short", _CUT_SHORT, {"expected": expected}, self._row))
        return self._row, line

    def take_frame(self, expected: str) -> None:
        """A line of stars or pluses may have any length."""
        _, line = self.take(expected)
        padding = expected[0] + " "
        if line[0] != expected[0] or line.strip(padding) != expected.strip(padding):
            raise self._unexpected(expected, line)

    def take_field(self, field: Field) -> tuple[int, str]:
        row, line = self.take(field.label)
        label, equals, value = line.partition("=")
        if not equals or label.strip().casefold() != field.label.casefold():
            raise self._unexpected(f"{field.label} =", line)
        return row, value.strip()

    def finish(self) -> None:
        if extra := next(self._rest, None):
            raise Refused(Fault("message_goes_on", _GOES_ON, row=extra[0]))

    def _unexpected(self, expected: str, line: str) -> Refused:
        facts = {"expected": expected, "found": line[:_SHOWN_LENGTH]}
        return Refused(Fault("unexpected_line", _UNEXPECTED, facts, self._row))
