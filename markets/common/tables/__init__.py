"""The one reader and writer of tables, for every upload, form, API call and command."""

from markets.common.tables.columns import (
    Column,
    code,
    day,
    flag,
    instant,
    integer,
    keyword,
    megawatts,
    number,
    text,
)
from markets.common.tables.documents import Document, Records, Upload
from markets.common.tables.findings import Findings, ItemisedFindings
from markets.common.tables.formulas import escape_text
from markets.common.tables.items import Items
from markets.common.tables.layout import Layout, Table
from markets.common.tables.periods import check_periods
from markets.common.tables.reader import read_table
from markets.common.tables.writer import write_csv, write_xlsx

__all__ = [
    "Column",
    "Document",
    "Findings",
    "ItemisedFindings",
    "Items",
    "Layout",
    "Records",
    "Table",
    "Upload",
    "check_periods",
    "code",
    "day",
    "escape_text",
    "flag",
    "instant",
    "integer",
    "keyword",
    "megawatts",
    "number",
    "read_table",
    "text",
    "write_csv",
    "write_xlsx",
]
