"""Keeps text in a CSV file from becoming a formula, by an apostrophe that reading takes off."""

import re

import polars as pl

# Apostrophes count too, so that text which starts with one reads back with it.
_FORMULA = r"^[' \t\r\n]*[=+\-@]"
_NEGATIVE_NUMBER = r"^-[0-9]+(\.[0-9]+)?$"


def escape(text: str) -> str:
    if re.match(_FORMULA, text) and not re.fullmatch(_NEGATIVE_NUMBER, text):
        return "'" + text
    return text


def escape_text(expr: pl.Expr) -> pl.Expr:
    """`escape` for a column of strings that polars is going to write."""
    risky = expr.str.contains(_FORMULA) & ~expr.str.contains(_NEGATIVE_NUMBER)
    return pl.when(~risky).then(expr).otherwise(pl.lit("'") + expr)


def unescape(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and re.match(_FORMULA, cell) else cell
