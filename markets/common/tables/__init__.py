"""The one reader and writer of tables, for every upload, form, API call and command."""

from markets.common.tables.columns import (
    Column,
    code,
    day,
    flag,
    instant,
    integer,
    keyword,
    megawatt_hours,
    megawatts,
    number,
    text,
)
from markets.common.tables.documents import Choices, Document, Records, Upload
from markets.common.tables.findings import Findings, ItemisedFindings
from markets.common.tables.formulas import escape_text
from markets.common.tables.items import Items
from markets.common.tables.layout import Layout, Series, Table
from markets.common.tables.periods import check_periods, split_periods
from markets.common.tables.questions import Question
from markets.common.tables.reader import read_table
from markets.common.tables.writer import write_csv, write_xlsx

__all__ = [
    "Choices",
    "Column",
    "Document",
    "Findings",
    "ItemisedFindings",
    "Items",
    "Layout",
    "Question",
    "Records",
    "Series",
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
    "megawatt_hours",
    "megawatts",
    "number",
    "read_table",
    "split_periods",
    "text",
    "write_csv",
    "write_xlsx",
]
