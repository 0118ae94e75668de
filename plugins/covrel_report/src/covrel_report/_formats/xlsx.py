"""A workbook: the answers, and then each table whole and at full precision."""

from __future__ import annotations

import datetime
import io
import math
import numbers
from typing import Any

import pandas as pd
import xlsxwriter

from .._document import Document
from .._labels import printable

_NO_DATE = datetime.datetime(2000, 1, 1)
_WIDEST = 90  # characters; longer text wraps


def write(document: Document) -> bytes:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"title": printable(document.title), "created": _NO_DATE})
        styles = {
            "header": book.add_format({"bold": True, "bottom": 1}),
            "text": book.add_format({"text_wrap": True, "valign": "top"}),
            "date": book.add_format({"num_format": "yyyy-mm-dd"}),
        }
        for name, table in document.sheets().items():
            _fill(book.add_worksheet(name), table, styles)
    return stream.getvalue()


def _fill(sheet: Any, table: pd.DataFrame, styles: dict[str, Any]) -> None:
    table = table.reset_index(drop=table.index.name is None, allow_duplicates=True)
    sheet.freeze_panes(1, 0)
    for column, (name, values) in enumerate(table.items()):
        sheet.write_string(0, column, printable(str(name)), styles["header"])
        longest = max(len(cell) for cell in (str(name), *values) if isinstance(cell, str))
        sheet.set_column(column, column, min(max(longest + 2, 12), _WIDEST))
        for row, value in enumerate(values, 1):
            _put(sheet, row, column, value, styles)


def _put(sheet: Any, row: int, column: int, value: Any, styles: dict[str, Any]) -> None:
    """By type, since the general `write` would make formulas and links of text."""
    if pd.isna(value):
        return
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, datetime.date):
        naive = pd.Timestamp(value).tz_localize(None)
        sheet.write_datetime(row, column, naive, styles["date"])
    elif not isinstance(value, numbers.Real):
        sheet.write_string(row, column, printable(str(value)), styles["text"])
    elif math.isinf(value):
        sheet.write_string(row, column, "unbounded")
    else:
        sheet.write_number(row, column, value)
