"""The plain table reader, which guesses nothing. A plugin's subclass takes its place."""

import csv
import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np

from ..._kernel.data.series import Array, Counts, Data, Times
from ..._kernel.errors import InputError
from ..._kernel.plugins.registry import available
from .grid import Grid, filled_rows
from .table import Table
from .text import listing

INSTALL = (
    "Install covrel-hazards-builtin from the covrel repository: it brings covrel-formats, "
    "which reads more kinds of table."
)


class TableReader:
    """The steps from a file to data. Each raises `InputError` for what it cannot read.

    This one reads comma-separated text whose first row names the columns.
    """

    name = "table"

    def sheets(self, name: str, content: bytes) -> list[str]:
        """The visible, filled sheets of the workbook `content`, from the file `name`."""
        raise InputError(f"{name} is a workbook or an archive. {INSTALL}")

    def sheet(self, name: str, content: bytes, wanted: str | None) -> Grid:
        """The cells of the `wanted` sheet, by default the first."""
        raise InputError(f"{name} is a workbook or an archive. {INSTALL}")

    def split(self, name: str, text: str) -> Grid:
        """The cells of `text`, from the file `name`."""
        rows = csv.reader(io.StringIO(text, newline=""), strict=True)
        try:
            return Grid(name, filled_rows(name, (map(str.strip, row) for row in rows)))
        except csv.Error:
            raise InputError(f"{name} is not plain CSV. {INSTALL}") from None

    def layout(self, grid: Grid, names: str | None) -> Grid:
        """`grid` with its `header`, or the `names` of --header, and with what is `skipped`."""
        rows = dict(grid.rows)
        header = grid.header or rows.pop(min(rows, default=0), ())
        # An empty row may be an interval whose count is missing.
        whole = rows and max(rows) - min(rows) < len(rows)
        if names or not whole or {len(row) for row in rows.values()} != {len(header)}:
            raise InputError(f"{grid.name} is not a header above full rows. {INSTALL}")
        return replace(grid, rows=rows, header=header)

    def read(
        self,
        table: Table,
        *,
        time: Annotated[str | None, "The column of the times of counts; by default T."] = None,
        count: Annotated[str | None, "The column of counts; by default FC."] = None,
        failure_times: Annotated[str | None, "The column of failure times; by default FT."] = None,
        where: Annotated[Sequence[str], "Keep the rows with COLUMN=VALUE."] = (),
        covariates: Sequence[str] | None = None,
    ) -> Data:
        """The data in `table`, which `where` has already cut. Options are typed as a reader's."""
        if failure_times and (count or time):
            raise InputError("Give --count and --time, or else --failure-times.")
        counted = not failure_times and bool(count or time or not table.find("FT"))
        if (given := count or failure_times or table.find("FC" if counted else "FT")) is None:
            raise InputError(f"{table.name} has no column FC or FT, and none is named. {INSTALL}")
        column = table.column(given)
        clock = table.column(time) if time else table.find("T") if counted else None
        used = {column, clock, *map(table.find, ["CFC"] if counted else ["FN", "IF"])}
        if covariates is None and (others := [name for name in table.columns if name not in used]):
            raise InputError(
                f"{table.name} also has {listing(others)}. Name the covariates among these with "
                f"--covariates, or give none. {INSTALL}"
            )
        found = {name: table.numbers(name) for name in map(table.column, covariates or ())}
        values = table.numbers(column)
        if not counted:
            data: Data = Times(values, covariates=found, name=table.name)
        elif not count and _may_hold_totals(values):
            raise InputError(f"{table.name}: {column} may hold totals. If not, give --count FC.")
        else:
            times = table.numbers(clock) if clock else np.arange(1, len(table) + 1)
            data = Counts(values, times, covariates=found, name=table.name)
        return replace(data, description=f"failures from {column}", notes=tuple(table.notes))


def _may_hold_totals(counts: Array) -> bool:
    """Whether they hardly fall, as serial numbers and running totals, or end in their sum."""
    steps = np.diff(counts)
    rising = len(set(counts)) > 2 and np.mean(steps < 0) <= 0.2 < np.mean(steps > 0)
    return bool(rising or counts[-1] == counts[:-1].sum() > counts[:-1].max(initial=0))


_PLAIN = TableReader()


def table_reader() -> TableReader:
    """The first that a plugin gives, or else the plain one."""
    return next((x for x in available("converters").values() if isinstance(x, TableReader)), _PLAIN)
