"""Lengths and moments on the data's clock: the usual ones, and how they are written."""

import math
from datetime import timedelta

from covrel_core import Data, number
from covrel_core.text import counted

_WITHIN_A_DAY = ("second", "minute", "hour")
_DAYS_OR_MORE = ("day", "week", "month", "quarter", "year")
_STEPS_AHEAD = 4


def week_of(data: Data) -> float | None:
    """A week on the clock. Undated hours or seconds are running time, which has no weeks."""
    calendar = data.clock.origin is not None or data.clock.unit in _DAYS_OR_MORE
    return data.clock.length("1w") if calendar else None


def usual_horizon(data: Data) -> int | str:
    return "4w" if week_of(data) else _STEPS_AHEAD


def duration(data: Data, length: float) -> str:
    """Such as "4 weeks", "10 days", "3.5 years" or "4 intervals"."""
    if (week := week_of(data)) is None:
        return counted(length, data.clock.unit)
    weeks = length / week
    if weeks > 78:
        return counted(length / data.clock.length("1y"), "year", 2)
    if math.isclose(weeks, round(weeks), abs_tol=1e-6):
        return counted(round(weeks), "week")
    if data.clock.unit in ("month", "quarter", "year"):
        return counted(length / data.clock.length("1mo"), "month", 2)
    if weeks > 8:
        return counted(round(weeks), "week")
    if weeks < 1 / 7:
        return counted(length / data.clock.length("1h"), "hour", 2)
    return counted(round(7 * weeks), "day")


def last_day(data: Data, time: float) -> str:
    """The end of a stretch. One that ends at midnight ends with the day before."""
    moment = data.clock.date(time)
    if moment is None or data.clock.unit in _WITHIN_A_DAY:
        return stamp(data, time)
    reported = data.kind == "times" and time == data.times[-1]
    return f"{moment - timedelta(seconds=not reported):%Y-%m-%d}"


def stamp(data: Data, time: float) -> str:
    """A date, or else a place such as "week 39"."""
    if moment := data.clock.date(time):
        within_days = data.clock.unit in _WITHIN_A_DAY
        return f"{moment:%Y-%m-%d %H:%M}" if within_days else f"{moment:%Y-%m-%d}"
    name = data.clock.unit
    return f"{'time' if name == 'time unit' else name} {number(time, 3)}"


def when(data: Data, time: float) -> str:
    """The same, or "now" or "never"."""
    return "never" if math.isinf(time) else "now" if time == data.end else stamp(data, time)
