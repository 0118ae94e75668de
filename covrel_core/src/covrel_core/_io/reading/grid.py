"""Rows of cells. Every cell is text, without padding."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from typing import TYPE_CHECKING, TypeAlias

from .limits import check_size
from .numbers import TWO_WAYS

if TYPE_CHECKING:
    import pandas as pd

Row: TypeAlias = tuple[str, ...]
_SPARE = 60  # rows beyond the limit, for titles and totals


@dataclass(frozen=True)
class Grid:
    """The filled rows by number. `header` is given once it is known, and is not among them."""

    name: str
    rows: dict[int, Row]
    header: Row | None = None
    decimal: str | None = "."  # what the format suggests, where no cell settles it
    notes: tuple[str, ...] = ()
    place: Callable[[int], str] = "row {}".format  # where the file has the row of a number
    skipped: Mapping[int, str] = field(default_factory=dict)  # why each of these rows is no data


def cell_text(value: object) -> str:
    """A typed `value` as text that reads back as the same value."""
    if isinstance(value, float):
        text = str(float(value)).removesuffix(".0")
        return text + "0" if TWO_WAYS.fullmatch(text) else text
    if isinstance(value, timedelta) and value >= timedelta(0):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value).strip()


def filled_rows(name: str, rows: Iterable[Iterable[str]]) -> dict[int, Row]:
    """Those `rows` of the file `name` that hold anything, by number; `InputError` if too many."""
    found: dict[int, Row] = {}
    width = 0
    for number, row in enumerate(map(tuple, rows), 1):
        if filled := any(row):
            found[number] = row
        if (filled and len(row) > width) or not number % 1024:
            width = max(width, len(row) * filled)
            # A spreadsheet may save a million empty rows below the data, so these count for less.
            size = max(len(found) - _SPARE, number // 3)
            check_size(name, rows=size, columns=width, cells=len(found) * width)
    return found


def from_frame(name: str, frame: "pd.DataFrame") -> Grid:
    check_size(name, rows=len(frame), cells=frame.size)
    if any(frame.index.names) or frame.index.dtype.kind == "M" or hasattr(frame.index, "asfreq"):
        frame = frame.reset_index(allow_duplicates=True)
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = filled_rows(name, (map(cell_text, row) for row in values))
    return Grid(name, rows, tuple(map(str, frame.columns)))
