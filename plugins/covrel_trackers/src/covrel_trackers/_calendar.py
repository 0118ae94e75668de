"""From the moments of reports to days, and to counts per calendar period."""

import re
from collections import deque
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal, TypeAlias

import numpy as np
from covrel_core import Clock, InputError, Statement, Table
from numpy.typing import NDArray

from ._wording import several

DAY = np.timedelta64(1, "D")
INSTANT = np.timedelta64(1, "us")
NEVER = np.datetime64("NaT", "us")
Moments: TypeAlias = NDArray[np.datetime64]
Unit: TypeAlias = Literal["day", "week", "month"]
_MAY_BE_DATE = re.compile(r"(?!0001).*?[1-9]")  # `gh` writes 0001-01-01 for no date


def moment(flag: str, text: str, closing: bool) -> np.datetime64:
    """The start of the year, month, day or instant in an option; with `closing`, its end."""
    try:
        if re.fullmatch(r"\d{4}(-\d\d){0,2}", text):
            found = np.datetime64(text)
        else:
            parsed = datetime.fromisoformat(text)
            parsed = parsed.astimezone(UTC) if parsed.tzinfo else parsed
            found = np.datetime64(parsed.replace(tzinfo=None), "us")
    except (ValueError, OverflowError):
        raise InputError(
            f"{flag} takes a date with the year first, such as 2024-03-31, not {text!r}."
        ) from None
    length = np.int64(closing).astype(f"timedelta64[{np.datetime_data(found.dtype)[0]}]")
    return (found + length).astype("datetime64[us]")


def day_of(when: np.datetime64) -> str:
    return str(when.astype("datetime64[D]"))


def workdays(start: np.datetime64, end: np.datetime64) -> bool:
    return bool(np.busday_count(start.astype("datetime64[D]"), end.astype("datetime64[D]")) > 0)


def readable_dates(table: Table, column: str) -> Moments:
    """A column's dates, with NaT for each cell that holds none."""
    moments = np.full(len(table), NEVER)
    pending = deque([np.flatnonzero(list(map(bool, map(_MAY_BE_DATE.match, table.text(column)))))])
    read: list[int] = []  # they go with each later part, to hold it to one order of day and month
    while pending:
        rows = pending.popleft()
        try:
            moments[rows] = table.take([*rows.tolist(), *read]).dates(column)[: len(rows)]
            read = read or rows[:: len(rows) // 20 + 1].tolist()
        except InputError:
            pending += np.array_split(rows, 2) if len(rows) > 1 else []
    return moments


def times_on(clock: Clock, moments: Moments) -> NDArray[np.float64]:
    """The times of `moments` on a dated clock; NaN for NaT."""
    if clock.unit == "month":
        return np.array([np.nan if m is None else clock.time(m) for m in moments.tolist()])
    return (moments - np.datetime64(clock.origin)) / (DAY * (7 if clock.unit == "week" else 1))


def spread(moments: Moments, date_only: NDArray[np.bool_]) -> Moments:
    """Reports with a date alone, placed evenly over their day. `moments` are in order."""
    days = moments[date_only]
    _, first, which, sharing = np.unique(
        days, return_index=True, return_inverse=True, return_counts=True
    )
    share = (np.arange(len(days)) - first[which] + 0.5) / sharing[which]
    placed = moments.copy()
    placed[date_only] += (share * 86_400e6).astype("timedelta64[us]")
    return placed


@dataclass(frozen=True)
class Periods:
    """Days, weeks or months, numbered from 1970."""

    unit: Unit
    first_weekday: int = 0  # Monday

    @property
    def _shift(self) -> np.timedelta64:
        return (3 - self.first_weekday) * DAY * (self.unit == "week")  # numpy's start on Thursday

    @property
    def _type(self) -> str:
        return f"datetime64[{self.unit[0].upper()}]"

    def of(self, moments: Moments) -> NDArray[np.int64]:
        """The period of each moment."""
        return (moments + self._shift).astype(self._type).astype(np.int64)

    def at(self, moment: np.datetime64) -> int:
        return int(self.of(np.array([moment]))[0])

    def clock(self, first: int) -> Clock:
        return Clock(self.unit, datetime.fromisoformat(str(self.start(first))))

    def start(self, period: int) -> np.datetime64:
        start: np.datetime64 = np.array([period], dtype=self._type).astype("datetime64[us]")[0]
        return start - self._shift


def count_by_period(
    name: str, moments: Moments, periods: Periods, since: np.datetime64 | None, end: np.datetime64
) -> tuple[NDArray[np.int64], int, list[Statement]]:
    """The reports in each whole period up to `end`, the first period, and notes on cut ones."""
    numbers, unit = periods.of(moments), periods.unit
    first, unfinished = int(numbers.min()), periods.at(end)
    notes = []
    if since is not None and since > periods.start(first):
        notes.append(
            f"--since cuts the {unit} from {day_of(periods.start(first))}, so that {unit} is left "
            f"out, with {several(int((numbers == first).sum()), 'report')}."
        )
        first += 1
    if unfinished <= first:
        shorter = {"month": "--bin week", "week": "--bin day"}.get(unit)
        enough = shorter and end - moments.min() > (14 if unit == "month" else 2) * DAY
        remedy = f"Give {shorter}." if enough else "Leave out --bin and --hours."
        raise InputError(f"{name} covers no whole {unit}. {remedy}")
    if late := int((numbers >= unfinished).sum()):
        last_day = day_of(periods.start(unfinished + 1) - DAY)
        notes.append(
            f"The {unit} from {day_of(periods.start(unfinished))} may be unfinished, so it is left "
            f"out, with {several(late, 'report')}. If the export covers all of it, give "
            f"--until {last_day}."
        )
    places = numbers[(numbers >= first) & (numbers < unfinished)] - first
    counts = np.bincount(places, minlength=unfinished - first)
    return counts, first, [Statement("data.part_period", note) for note in notes]
