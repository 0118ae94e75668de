"""The open defects: how fast they are fixed, and when none is left."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from covrel_core import Prediction, Predictive
from numpy.typing import NDArray

from ._calendar import week_of

_WEEKS = 12  # the pace is that of so many weeks, or of a quarter of the time if that is less
_PARTS = 6  # of that time, whose scatter shows whether fixes come in batches
_DRIFT = 0.5  # the spread of ln(coming pace / recent pace), beyond what counting explains
_STALE = 52  # weeks; on real exports, a backlog mostly older than this was never cleared
_UNDATED = 0.1  # with this share of closings on unknown days, there is no pace


@dataclass(frozen=True)
class Backlog:
    """`open` defects, and how many were `opened` and `fixed` in the last `window` of time.

    `fixed` is None without closed defects and their days. `cleared` is the first time at which none
    is open, inf for never. It is None unless fixing keeps up, and at most half are `stale`:
    open for over a year.
    """

    open: int
    window: float
    opened: int
    fixed: int | None
    cleared: Prediction | None
    stale: int

    @property
    def growing(self) -> bool | None:
        return None if self.fixed is None else self.opened > self.fixed


def backlog_of(future: Predictive, level: float) -> Backlog | None:
    """None where the data do not say which defects are open."""
    data = future.data
    if data.lifetimes is None:
        return None
    starts, ends = data.lifetimes.T
    week = week_of(data) or math.inf
    window = min(_WEEKS * week, data.end / 4)
    now = data.lifetimes[np.isfinite(data.lifetimes)].max(initial=data.end)  # closings go on
    edges = np.linspace(now - window, now, _PARTS + 1)
    count, opened = int(np.isinf(ends).sum()), int(_within(starts, edges).sum())
    stale = int((now - starts[np.isinf(ends)] > _STALE * week).sum())
    if np.isnan(ends).sum() >= _UNDATED * (len(ends) - count):  # also if none is closed
        return Backlog(count, window, opened, None, None, stale)
    fixes = _within(ends, edges)
    keeps_up = count and fixes.sum() >= max(opened, 1) and 2 * stale <= count
    cleared = _cleared(future, count, fixes, window, level) if keeps_up else None
    return Backlog(count, window, opened, int(fixes.sum()), cleared, stale)


def _within(times: NDArray[np.float64], edges: NDArray[np.float64]) -> NDArray[np.intp]:
    return np.diff(np.searchsorted(np.sort(times), edges, "right"))


def _cleared(
    future: Predictive, count: int, fixes: NDArray[np.intp], window: float, level: float
) -> Prediction:
    """On each path, fixing goes on at a pace of its own until it has caught up."""
    random, times = np.random.default_rng(0), future.times
    coming = np.diff(future.mean(times))
    batch = max(float(fixes.var(ddof=1) / fixes.mean()), 1)
    pace = random.gamma(fixes.sum() / batch, batch / window, len(coming))
    pace *= random.lognormal(0, _DRIFT, len(coming))
    net = random.poisson(coming.clip(0, 1e12)) - random.poisson(np.outer(pace, np.diff(times)))
    chances = np.r_[0, np.logical_or.accumulate(count + net.cumsum(axis=1) <= 0, axis=1).mean(0)]
    asked = (0.5, (1 - level) / 2, (1 + level) / 2)
    return Prediction(*np.interp(asked, chances, times, right=math.inf).tolist())
