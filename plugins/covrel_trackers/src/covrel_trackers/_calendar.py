"""From the moments of reports to days, and to counts per calendar period."""

import re
from datetime import UTC, datetime

import numpy as np
from covrel_core import Clock, InputError, Table
from numpy.typing import NDArray

DAY = np.timedelta64(1, "D")
Moments = NDArray[np.datetime64]


def moment(flag: str, text: str, closing: bool) -> np.datetime64:
    """The start of the year, month, day or instant in an option; with `closing`, its end."""
    try:
        if re.fullmatch(r"\d{4}(-\d\d){0,2}", text):
            found = (np.datetime64(text) + int(closing)).astype("datetime64[us]")
        else:
            parsed = datetime.fromisoformat(text)
            parsed = parsed.astimezone(UTC) if parsed.tzinfo else parsed
            found = np.datetime64(parsed.replace(tzinfo=None), "us") + int(closing)
    except (ValueError, OverflowError):
        raise InputError(
            f"{flag} takes a date with the year first, such as 2024-03-31, not {text!r}."
        ) from None
    return found


def day_of(when: np.datetime64) -> str:
    return str(when.astype("datetime64[D]"))


def readable_dates(table: Table, column: str) -> Moments:
    """A column's dates, with NaT for each cell that holds none."""
    moments = np.full(len(table), np.datetime64("NaT", "us"))
    # `gh` gives open issues the closing date 0001-01-01.
    dated = [bool(re.match(r"(?!0001).*[1-9]", cell)) for cell in table.text(column)]
    pending = [np.flatnonzero(dated)]
    while pending:
        rows = pending.pop()
        try:
            moments[rows] = table.take(rows.tolist()).dates(column)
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


def count_by_period(
    name: str, moments: Moments, unit: str, since: np.datetime64 | None, end: np.datetime64
) -> tuple[NDArray[np.int64], Clock, list[str]]:
    """The reports in each whole period up to `end`, with notes on any period that is not whole."""
    # numpy's weeks start on Thursday, and ours on Monday.
    shift = 3 * DAY if unit == "week" else 0 * DAY
    code = f"datetime64[{unit[0].upper()}]"

    def start(period: np.datetime64) -> np.datetime64:
        return period.astype("datetime64[us]") - shift

    periods = (moments + shift).astype(code)
    first, unfinished = periods.min(), (end + shift).astype(code)
    notes = []
    if since is not None and since > start(first):
        notes.append(
            f"--since cuts the {unit} from {day_of(start(first))}, so that {unit} is left out, "
            f"with {_reports(int((periods == first).sum()))}."
        )
        first += 1
    if unfinished <= first:
        raise InputError(f"{name} covers no whole {unit}. Give a shorter --bin, or none.")
    if late := int((periods >= unfinished).sum()):
        last_day = day_of(start(unfinished + 1) - DAY)
        notes.append(
            f"The {unit} from {day_of(start(unfinished))} may be unfinished, so it is left out, "
            f"with {_reports(late)}. If the export covers all of it, give --until {last_day}."
        )
    places = (periods[(periods >= first) & (periods < unfinished)] - first).astype(int)
    counts = np.bincount(places, minlength=(unfinished - first).astype(int))
    return counts, Clock(unit, datetime.fromisoformat(str(start(first)))), notes


def _reports(number: int) -> str:
    return f"{number:,} report{'s' * (number != 1)}"
