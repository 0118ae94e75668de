"""What a reader is given: named bytes, with their text and their table."""

from __future__ import annotations

import functools
import itertools
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal

from ..._kernel.errors import InputError, unknown
from . import grid, workbook
from .header import find_table
from .limits import LIMITS, check_size
from .table import Cells, Table
from .text import decode, listing, printable

EXAMPLE = "example:"

SAVED_MARK = "covrel_format"  # the key that holds a saved analysis's format


@dataclass(frozen=True, eq=False)
class Source:
    """A named input. `content` is empty for a DataFrame, and for one group of a table's rows."""

    name: str
    content: bytes = field(default=b"", repr=False)
    sheet: str | None = None
    _frame: Any = field(default=None, repr=False, kw_only=True)
    _group: Table | None = field(default=None, repr=False, kw_only=True)
    _spelling: dict[str, str] = field(default_factory=dict, repr=False, kw_only=True)

    @classmethod
    def open(cls, source: Any, sheet: str | None = None) -> Source:
        """Take in a path, "-" for standard input, "example:NAME", a DataFrame or an open file."""
        sheet = None if sheet is None else str(sheet)
        if isinstance(source, Source):
            return source if sheet in (None, source.sheet) else replace(source, sheet=sheet)
        if hasattr(source, "iloc"):
            frame = source if source.ndim == 2 else source.to_frame()
            return cls("the DataFrame", sheet=sheet, _frame=frame)
        name, content = _load(source)
        check_size(name, bytes=len(content))
        return cls(name, content, sheet)

    @property
    def is_saved(self) -> bool:
        """Whether this is a saved analysis, which `load` opens."""
        head = self.content[:100].lstrip(b"\xef\xbb\xbf \t\r\n")
        return head.startswith(b"{") and f'"{SAVED_MARK}"'.encode() in self.content

    def text(self) -> str:
        """The content as text, whatever its encoding."""
        return decode(self.name, self.content, self._spelling.get("encoding"))[0]

    def table(self) -> Table:
        """The table in CSV, JSON, a workbook or a DataFrame, without titles and totals."""
        table = self._table
        if isinstance(table, InputError):
            raise table
        return table.take(range(len(table)))  # a copy, with notes of its own

    @functools.cached_property
    def _table(self) -> Table | InputError:
        try:
            return self._group or self._parse()
        except InputError as error:  # kept, since every reader will ask
            return error

    def _parse(self) -> Table:
        name, notes = self.name, []
        check_size(name, bytes=len(self.content))
        if workbook.is_workbook(self.content):
            cells, sheet, others = workbook.read_sheet(name, self.content, self.sheet)
            name = f"{name}, sheet {printable(sheet)}"
            if others:
                notes.append(f"This is the first sheet. --sheet reads: {listing(others, 50)}.")
        elif self.sheet is not None:
            raise InputError(f"{name} is not a workbook, so it has no sheets. Leave out --sheet.")
        elif self._frame is not None:
            cells = grid.from_frame(name, self._frame)
        else:
            text, notes = decode(name, self.content, self._spelling.get("encoding"))
            cells = grid.from_text(name, text)
            del text
        header, rows, row_numbers, skipped = find_table(name, cells, self._spelling.get("header"))
        columns: dict[str, list[Sequence[str]]] = {}
        unnamed = []
        for place, title in enumerate(header):
            column = [row[place] if place < len(row) else "" for row in rows]
            if title:
                columns.setdefault(title, []).append(column)
            elif any(column):
                unnamed.append(place + 1)
        if unnamed:
            skipped.append(f"Columns without a name are left out: number {listing(unnamed)}.")
        decimal = {"point": ".", "comma": ","}.get(self._spelling.get("decimal", ""))
        shared = Cells(
            columns, row_numbers, decimal, self._spelling.get("date_order"), cells.decimal
        )
        return Table(name, shared, range(len(rows)), itertools.chain(notes, skipped))


def spelt(
    source: Source,
    *,
    header: Annotated[
        str | None, "Names for all columns, such as T,FC,E; - leaves one out."
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, "The decimal mark, where 1,234 could be either."
    ] = None,
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None, "The order in a date such as 01/02/2024."
    ] = None,
    encoding: Annotated[str | None, "The text's encoding, such as cp1251."] = None,
) -> Source:
    """The source with the options that settle its spelling. They hold for every reader."""
    given = {"header": header, "decimal": decimal, "date_order": date_order, "encoding": encoding}
    chosen = {option: value for option, value in given.items() if value}
    return replace(source, _spelling=source._spelling | chosen) if chosen else source


def _load(source: Any) -> tuple[str, bytes]:
    most = LIMITS["bytes"] + 1
    if hasattr(source, "read"):
        content = source.read(most)
        name = Path(str(getattr(source, "name", "the open file"))).name
        return name, content.encode(errors="replace") if isinstance(content, str) else content
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Give a path or a DataFrame to read, not a {type(source).__name__}.")
    if source == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("Nothing is piped to standard input. Pipe data in, or name a file.")
        return "standard input", _load(getattr(sys.stdin, "buffer", sys.stdin))[1]
    if isinstance(source, str) and source.startswith(EXAMPLE):
        folder = resources.files(__package__) / "examples"
        files = {
            file.name.removesuffix(".csv"): file
            for file in (folder.iterdir() if folder.is_dir() else ())
            if file.name.endswith(".csv")
        }
        if (name := source.removeprefix(EXAMPLE)) not in files:
            raise unknown("example", name, sorted(files))
        return source, files[name].read_bytes()
    path = Path(os.path.expanduser(source))
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        check_size(path.name, bytes=path.stat().st_size)
        with path.open("rb") as file:
            return printable(path.name), file.read(most)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"There is no file {printable(str(source))}. Check the path.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{printable(str(source))} cannot be read: {reason}.") from None
