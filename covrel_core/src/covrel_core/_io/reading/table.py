"""A cleaned table, whose columns are parsed on demand."""

from __future__ import annotations

import fnmatch
import functools
import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np

from ..._kernel.data.series import Array
from ..._kernel.errors import InputError
from ..._kernel.statement import Statement
from . import dates, numbers
from .grid import Grid, cell_text
from .text import fold, key, listing, quote

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass
class Ledger:
    """What a reader made of a table: each column's role, and why each row was left out."""

    roles: dict[str, str] = field(default_factory=dict)
    left_out: dict[int, tuple[str, Grid]] = field(default_factory=dict)

    def rows(self) -> tuple[tuple[int, str, str], ...]:
        """The number, reason and first cells of each row that was left out."""
        return tuple(
            (number, why, ", ".join(filter(None, grid.rows.get(number, ())[:8]))[:80])
            for number, (why, grid) in sorted(self.left_out.items())
        )


@dataclass
class Cells:
    """What all selections from one table share: its cells, and how they spell values."""

    grid: Grid
    columns: dict[str, list[Sequence[str]]]  # a name may head several columns
    row_numbers: Sequence[int]
    decimal: str | None = None  # as the user gave it
    date_order: str | None = None

    @classmethod
    def below_header(cls, grid: Grid) -> Cells:
        rows = {number: row for number, row in grid.rows.items() if number not in grid.skipped}
        columns: dict[str, list[Sequence[str]]] = {}
        for place, title in enumerate(grid.header or ()):
            if title:
                column = [row[place] if place < len(row) else "" for row in rows.values()]
                columns.setdefault(title, []).append(column)
        return cls(grid, columns, list(rows))

    def _whole(self) -> Iterable[tuple[set[str], Sequence[str]]]:
        for column in itertools.chain(*self.columns.values()):
            yield set(itertools.islice(filter(None, column), 20)), column

    @functools.cached_property
    def marks_shown(self) -> set[str]:
        numeric = (column for top, column in self._whole() if all(map(numbers.is_number, top)))
        return set().union(*map(numbers.marks_shown, numeric))

    @functools.cached_property
    def orders_shown(self) -> set[str]:
        dated = (column for top, column in self._whole() if all(map(dates.is_date, top)))
        # A column such as 2024-01-05 fits every order, and so shows nothing.
        return {
            orders[0]
            for column in dated
            if len(orders := dates.possible_orders(column)) == 1
            and not all(dates.parse(c, "dmy") == dates.parse(c, "mdy") for c in set(column))
        }


@functools.lru_cache(maxsize=16)
def _spellings(columns: tuple[str, ...]) -> dict[Callable[[str], str], dict[str, str]]:
    """The columns by their names, compared ever more loosely."""
    return {form: {form(column): column for column in columns[::-1]} for form in (str, fold, key)}


class Table:
    """The rows of a file below its header. Every cell is text until it is asked for otherwise.

    Methods take a column's name in any case and spacing. `notes` say what was skipped or assumed.
    """

    name: str
    columns: tuple[str, ...]
    notes: list[str]

    def __init__(self, name: str, cells: Cells, rows: Sequence[int], notes: Iterable[str]) -> None:
        self.name = name
        self.columns = tuple(cells.columns)
        self.notes = list(notes)
        self._cells = cells
        self._rows = rows
        self._ledger = Ledger()

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Table {self.name}: {len(self)} rows, columns {listing(self.columns)}>"

    def find(self, *names: str) -> str | None:
        """The column with the first of these names that occurs, as the table spells it."""
        spellings = _spellings(self.columns)
        found = (by.get(form(name)) for name in names for form, by in spellings.items())
        return next(filter(None, found), None)

    def column(self, name: str) -> str:
        """Like `find`, but a column that does not exist is an `InputError`."""
        if (found := self.find(name)) is None:
            raise InputError(
                f"{self.name} has no column {quote(name)}. It has: {listing(self.columns, 30)}."
            )
        return found

    def text(self, column: str) -> list[str]:
        """The cells of a column."""
        first, *others = self._repeats(column)
        if any(other != first for other in others):
            raise InputError(
                f"{self.name} has {len(others) + 1} columns named {quote(column)}. Rename them."
            )
        return first

    def lists(self, column: str) -> list[tuple[str, ...]]:
        """For each row, the filled cells of all columns of this name: labels, for instance."""
        return [tuple(filter(None, row)) for row in zip(*self._repeats(column), strict=True)]

    def holds(self, column: str) -> str:
        """What most filled cells of a column are: "numbers", "dates", "text" or "nothing"."""
        cells = [cell for repeat in self._repeats(column) for cell in repeat if cell]
        sample = cells[:: len(cells) // 200 + 1]
        for kind, test in (("numbers", numbers.is_number), ("dates", dates.is_date)):
            if sample and 2 * sum(map(test, sample)) >= len(sample):
                return kind
        return "text" if sample else "nothing"

    def numbers(self, column: str) -> Array:
        """A column as finite numbers, with 7:30 as 7.5. Any other cell is an `InputError`."""
        cells = self.text(column)
        distinct = dict.fromkeys(cells)
        marks = self._cells.decimal or self._decimal_marks(column, cells, distinct)
        parsed = {c: numbers.hours(c) if ":" in c else numbers.parse(c, marks) for c in distinct}
        values = np.array([parsed[cell] for cell in cells], dtype=float)
        if not np.isfinite(values).all():
            raise self._unreadable(column, int(np.argmin(np.isfinite(values))), "a number")
        percent = [cell.endswith("%") for cell in cells]
        if any(percent) and any(values[np.logical_not(percent)]):
            raise self.error(column, percent.index(True), "only some cells are in %. Use one form.")
        return values

    def dates(self, column: str, *, allow_empty: bool = False) -> Array:
        """A column as `datetime64[us]`, in UTC where zones are given. An empty cell may be NaT."""
        cells = self.text(column)
        if any(cells) and all(dates.SERIAL.fullmatch(cell) for cell in cells if cell):
            self._note(
                Statement(
                    "data.spelling",
                    f"The numbers in {column} are read as a spreadsheet's serial dates.",
                )
            )
            cells = [cell and dates.from_serial(cell) for cell in cells]
        elif "month" in column.lower() and all(map(dates.SHORT_MONTH.fullmatch, cells)):
            cells = list(map(dates.from_short_month, cells))
        order = self._cells.date_order or self._date_order(column, cells)
        epoch, tick, missing = datetime(1970, 1, 1), timedelta(microseconds=1), -(2**63)
        ticks, zoned = [], set()
        for row, cell in enumerate(cells):
            if cell and (parsed := dates.parse(cell, order)):
                ticks.append((parsed[0] - epoch) // tick)
                zoned.add(parsed[1])
            elif allow_empty and not cell:
                ticks.append(missing)
            else:
                like = (
                    f"with the {_ORDER_NAMES[order]}" if dates.is_date(cell) else "like 2024-03-31"
                )
                raise self._unreadable(column, row, f"a date {like}")
        if len(zoned) > 1:
            self._note(
                Statement(
                    "data.spelling",
                    f"Only some dates in {column} have a time zone. The rest are taken as UTC.",
                )
            )
        return np.array(ticks, dtype="datetime64[us]")

    def take(self, rows: Iterable[int]) -> Table:
        """The rows at these positions, which keep their row numbers in messages."""
        taken = Table(self.name, self._cells, [self._rows[row] for row in rows], self.notes)
        taken.columns, taken._ledger = self.columns, self._ledger
        return taken

    def with_column(self, name: str, values: Iterable[object]) -> Table:
        """This table with `values`, one for each row, in a column that is added or replaced."""
        column, table = [""] * len(self._cells.row_numbers), self.take(range(len(self)))
        for row, value in zip(self._rows, values, strict=True):
            column[row] = cell_text(value)
        table._cells = replace(self._cells, columns=self._cells.columns | {name: [column]})
        table.columns = tuple(dict.fromkeys([*self.columns, name]))
        return table

    def without(self, reasons: Iterable[str]) -> Table:
        """The rows whose reason is empty. The others are recorded as left out, each for its own."""
        reasons = list(reasons)
        for row, why in zip(self._rows, reasons, strict=True):
            if why:
                self._ledger.left_out[self._cells.row_numbers[row]] = why, self._cells.grid
        return self.take(at for at, why in enumerate(reasons) if not why)

    def assign(self, column: str | None, role: str) -> None:
        """Record the `role` in which a `column` served, in any words. None is passed over."""
        if column is not None:
            self._ledger.roles[self.column(column)] = role

    def where(self, conditions: Iterable[str]) -> Table:
        """The rows that meet `conditions` such as `Priority=Blocker,Critical` or `Version!=2.*`.

        Values for the same column are alternatives. Raises `InputError` if no row is left.
        """
        wanted: dict[tuple[str, bool], set[str]] = {}
        table = self.take(range(len(self)))
        for condition in conditions:
            column, equals, value = condition.partition("=")
            if not equals:
                raise InputError(f"--where takes COLUMN=VALUE, not {quote(condition)}.")
            test = (self.column(column.removesuffix("!")), not column.endswith("!"))
            wanted.setdefault(test, set()).update(table._matching(test[0], value))
        for (column, equal), values in wanted.items():
            rows = table.lists(column)
            meets = {row: values.isdisjoint(map(fold, row or [""])) != equal for row in set(rows)}
            table = table.without("" if meets[row] else f"--where {column}" for row in rows)
            if not table:
                raise InputError(
                    f"{self.name}: --where leaves no row. Column {quote(column)} holds: "
                    f"{listing(dict.fromkeys(itertools.chain(*rows))) or 'nothing'}."
                )
        return table

    def error(self, column: str, row: int, complaint: str) -> InputError:
        """The error for the cell at position `row`, which it names as a spreadsheet would."""
        place = self._cells.grid.place(self._cells.row_numbers[self._rows[row]])
        return InputError(f"{self.name}, {place}, column {quote(column)}: {complaint}")

    def _matching(self, column: str, value: str) -> set[str]:
        """The values that one in --where stands for: itself, if any cell of the file holds it."""
        held = set(map(fold, set().union(*self._cells.columns[column])))
        found: dict[str, set[str]] = {}
        for part in map(fold, [value] if fold(value) in held else filter(None, value.split(","))):
            pattern = fnmatch.translate(re.sub(r"[?[]", r"[\g<0>]", part))
            found[part] = {part} & held or set(filter(re.compile(pattern).match, held))
        if absent := " and ".join(quote(part) for part in found if not found[part]):
            text = f"--where names {absent}, which {column} never holds."
            self._note(Statement("data.option_unused", text, "doubt"))
        return set().union(*found.values()) if value.strip() else {""}

    def _repeats(self, column: str) -> list[list[str]]:
        repeats = self._cells.columns[self.column(column)]
        return [[repeat[row] for row in self._rows] for repeat in repeats]

    def _note(self, note: Statement) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _unreadable(self, column: str, row: int, kind: str) -> InputError:
        cell = self.text(column)[row]
        if not cell:
            return self.error(column, row, f"the cell is empty. Fill it with {kind}.")
        return self.error(column, row, f"{quote(cell)} is not {kind}. Correct the cell.")

    def _decimal_marks(self, column: str, cells: list[str], distinct: Iterable[str]) -> str:
        doubtful = next((c for c in distinct if numbers.TWO_WAYS.fullmatch(numbers.tidy(c))), None)
        if doubtful is None:
            return ".,"
        shown = numbers.marks_shown(distinct) or self._cells.marks_shown
        if len(shown) == 1:
            return ".," if "." in shown else ",."
        point, comma = (f"{numbers.parse(doubtful, mark):g}" for mark in ".,")
        if not self._cells.grid.decimal:
            raise self.error(
                column,
                cells.index(doubtful),
                f"{quote(doubtful)} is {point} with --decimal point, and {comma} with "
                "--decimal comma. Give one of the two.",
            )
        if "," in doubtful:
            self._note(
                Statement(
                    "data.spelling",
                    f"{quote(doubtful)} in {column} is read as {point}. For {comma}, give "
                    "--decimal comma.",
                )
            )
        return ".,"

    def _date_order(self, column: str, cells: list[str]) -> str:
        orders = dates.possible_orders(cells)
        if len(orders) > 1 and len(shown := self._cells.orders_shown) == 1 and shown < set(orders):
            return next(iter(shown))
        for row, cell in enumerate(cells if len(orders) > 1 else ()):
            if len({dates.parse(cell, order) for order in orders} - {None}) > 1:
                choices = " or ".join(f"--date-order {o} ({_ORDER_NAMES[o]})" for o in orders)
                raise self.error(column, row, f"{quote(cell)} can be two dates. Give {choices}.")
        return orders[0]
