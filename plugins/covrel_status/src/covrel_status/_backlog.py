"""The open defects: how fast they are fixed, and when none is left."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from covrel_core import Prediction, Predictive

from ._calendar import week_of

_WEEKS = 12  # the pace is that of so many weeks, or of a quarter of the time if that is less


@dataclass(frozen=True)
class Backlog:
    """`open` defects, and how many were `opened` and `fixed` in the last `window` of time.

    `fixed` is None if the days of closing are unknown. `cleared` is the time at which none is open
    any more, inf for never; None without a pace.
    """

    open: int
    window: float
    opened: int
    fixed: int | None
    cleared: Prediction | None

    @property
    def growing(self) -> bool | None:
        return None if self.fixed is None else self.opened > self.fixed


def backlog_of(future: Predictive, level: float) -> Backlog | None:
    data = future.data
    if data.lifetimes is None:
        return None
    starts, ends = data.lifetimes.T
    window = min(_WEEKS * (week_of(data) or math.inf), data.end / 4)
    count, since = int(np.isinf(ends).sum()), data.end - window
    opened = int((starts > since).sum())
    fixed = int((np.isfinite(ends) & (ends > since)).sum())
    return Backlog(count, window, opened, fixed, None)
