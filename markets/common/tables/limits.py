"""How large an upload may be."""

from markets.common.faults import Fault, Refused, gettext_noop

MEGABYTE = 1024 * 1024
MAX_BYTES = 200 * MEGABYTE
MAX_ROWS = 2_000_000
# Empty cells take no room in a file but do in memory, so bytes and rows alone bound nothing.
MAX_CELLS = 50_000_000
# In a wide table or the arrays of a JSON body: each becomes a row, or half of one.
MAX_SERIES_VALUES = 4_000_000
MAX_COLUMNS = 16_384
MAX_LINE_LENGTH = MEGABYTE
MAX_XML_DEPTH = 50
MAX_FILES = 2000


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        message = gettext_noop("The file is larger than %(limit)s MB, once unzipped. Split it.")
        raise Refused(Fault("too_large", message, {"limit": MAX_BYTES // MEGABYTE}))


def check_files(files: int) -> None:
    if files > MAX_FILES:
        message = gettext_noop("The zip holds more than %(limit)s files. Split it.")
        raise Refused(Fault("too_many_files", message, {"limit": MAX_FILES}))


def check_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        message = gettext_noop("The table has more than %(limit)s rows. Split it.")
        raise Refused(Fault("too_many_rows", message, {"limit": MAX_ROWS}))


def check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        message = gettext_noop(
            "The table spans more than %(limit)s cells. Split it, or delete what lies outside it."
        )
        raise Refused(Fault("too_many_cells", message, {"limit": MAX_CELLS}))


def check_series_values(values: int) -> None:
    if values > MAX_SERIES_VALUES:
        message = gettext_noop("The series hold more than %(limit)s values. Split them.")
        raise Refused(Fault("too_many_cells", message, {"limit": MAX_SERIES_VALUES}))
