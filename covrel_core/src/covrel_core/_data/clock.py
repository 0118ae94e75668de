"""What the time axis of a data set means."""

import calendar
import math
from dataclasses import dataclass
from datetime import datetime, timedelta

_DAYS = {"second": 1 / 86400, "minute": 1 / 1440, "hour": 1 / 24, "day": 1, "week": 7}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}


@dataclass(frozen=True)
class Clock:
    """The unit of time, as a singular noun, and for dated data the moment of time 0.

    With an origin, the unit is second, minute, hour, day, week, month, quarter or year.
    """

    unit: str = "time unit"
    origin: datetime | None = None

    def date(self, time: float) -> datetime | None:
        """The moment of `time`; None for undated data, or beyond the calendar's range."""
        if self.origin is None or not math.isfinite(time):
            return None
        try:
            if self.unit in _DAYS:
                return self.origin + timedelta(days=float(time) * _DAYS[self.unit])
            whole, part = divmod(float(time) * _MONTHS[self.unit], 1)
            start = _add_months(self.origin, int(whole))
            return start + part * (_add_months(self.origin, int(whole) + 1) - start)
        except (OverflowError, ValueError):
            return None


def _add_months(moment: datetime, months: int) -> datetime:
    year, month = divmod(moment.year * 12 + moment.month - 1 + months, 12)
    day = min(moment.day, calendar.monthrange(year, month + 1)[1])
    return moment.replace(year=year, month=month + 1, day=day)
