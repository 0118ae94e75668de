"""A plan with all that is known about it: its gains, its margins and how sure it is."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from covrel_core import Curve, Predictive

from .activities import Activities, Array
from .one_model import limits, plausible
from .planner import Planner, negligible
from .promise import Promise

if TYPE_CHECKING:
    import pandas as pd


_ABSURD = 100  # times the failures found
_FEWEST_WITH_FAILURES = 3  # intervals
_LONG_SILENCE = 8  # intervals
_NONE_LEFT = 0.5  # defects


@dataclass(frozen=True, eq=False)
class Advice:
    """Without a `promise`, the figures are the fit's own."""

    planner: Planner
    promise: Promise | None
    split: Array
    budget: float
    level: float
    target: float | None = None
    reached: bool = True

    @property
    def activities(self) -> Activities:
        return self.planner.activities

    @cached_property
    def plan(self) -> Array:
        """As interval × activity."""
        return self.activities.mix(self.split)

    @property
    def spent(self) -> float:
        return min(self.planner.floor_cost + float(self.split.sum()), self.budget)

    @cached_property
    def at_cap(self) -> Array:
        """Whether each activity is at its cap in every interval."""
        return self.plan.min(axis=0) >= self.activities.caps * (1 - 1e-9)

    @cached_property
    def future(self) -> Predictive | None:
        return self.promise.under(self.plan) if self.promise else None

    @property
    def _sparse(self) -> bool:
        """Whether too few intervals had a failure to show what effort does."""
        return bool(np.count_nonzero(self.activities.fit.data.counts) < _FEWEST_WITH_FAILURES)

    @cached_property
    def run_out(self) -> bool:
        """Whether hardly a defect is left to find, or one burst was followed by a long silence."""
        fit = self.activities.fit
        if self.future and self._sparse:
            return not fit.data.counts[-max(fit.data.n // 2, _LONG_SILENCE) :].any()
        left = self.future.remaining().estimate if self.future else fit.remaining
        return left is not None and left < _NONE_LEFT

    @property
    def groundless(self) -> bool:
        return self._sparse and not self.run_out

    def _credible(self, defects: Array | float) -> Array:
        """inf in place of a figure that the data cannot bear."""
        most = 0 if self.groundless else _ABSURD * self.activities.fit.data.failures
        return np.where(np.less(defects, most), defects, np.inf)

    def _defects(self, effort: Array) -> float:
        plan = np.broadcast_to(effort, self.plan.shape)
        return float(self._credible((self.promise or self.planner).defects(plan)))

    @cached_property
    def expected(self) -> float:
        return self._defects(self.plan)

    @cached_property
    def by_interval(self) -> Array:
        if self.promise and self.future:
            totals = [self.future.failures(end).estimate for end in self.promise.ends]
            return self._credible(np.diff(totals, prepend=0))
        effort = self.activities.effort(self.plan)
        return self._credible(self.activities.fit.expected(self.planner.intervals, effort))

    @cached_property
    def zero_effort(self) -> float:
        return self._defects(np.zeros(1))

    @cached_property
    def last_mix(self) -> float | None:
        spare = max(self.budget - self.planner.floor_cost, 0)
        effort = self.activities.last_mix(spare / self.planner.intervals)
        return None if effort is None else self._defects(effort)

    @cached_property
    def nearly_all(self) -> float:
        """A budget that buys 99% of what the plan gains over its floors, by the fit."""
        least = self._defects(self.activities.floors)
        split = self.planner.cheapest(least + 0.99 * (self.expected - least))
        return self.spent if split is None else self.planner.floor_cost + float(split.sum())

    @cached_property
    def draws(self) -> Curve | None:
        return plausible(self.activities.fit)

    @cached_property
    def interval(self) -> tuple[float, float] | None:
        if self.groundless:
            return None
        if self.promise and self.future:
            found = self.future.failures(self.promise.ends[-1], level=self.level)
            return found.lower, found.upper
        if self.draws is None:
            return None
        each = self.draws.expected(self.planner.intervals, self.activities.effort(self.plan))
        return limits(self._credible(each.sum(axis=1)), self.level, self.expected)

    @cached_property
    def first(self) -> Array | None:
        """The share of the draws in which each activity is the best use of the first money."""
        if self.draws is None:
            return None
        drawn = self.draws.beta
        absent = np.zeros_like(next(iter(drawn.values())))
        beta = np.array([drawn.get(name, absent) for name in self.activities.names]).T
        worth = self.activities.worth(beta)
        winners = worth.argmax(axis=1)[worth.max(axis=1) > 0]
        return np.bincount(winners, minlength=beta.shape[1]) / len(beta)

    def marginal(self) -> pd.DataFrame:
        """By the fit: what a little more of each activity finds, in its best interval."""
        import pandas as pd

        given = self.activities
        steps = 1e-6 * (np.abs(given.observed).max(axis=1).clip(1e-12) + self.plan.max(axis=0))
        nudges = np.eye(self.plan.size).reshape(*self.plan.shape, *self.plan.shape) * steps
        own = float(self.planner.defects(self.plan))
        gains = (self.planner.defects(self.plan + nudges) - own).max(axis=0)
        rounding = 1e-5 * negligible(own + given.fit.data.failures)
        slopes = np.where(np.abs(gains) > rounding, gains / steps, 0)
        slopes = slopes if math.isfinite(self.expected) else np.full(slopes.shape, np.nan)
        return pd.DataFrame(
            {
                "activity": given.names,
                "beta": given.beta,
                "per_effort": slopes,
                "per_cost": slopes / given.costs,
                "first": np.nan if self.first is None else self.first,
            }
        )

    def sensitivity(self) -> pd.DataFrame:
        """The most that each budget finds, up to twice what this plan spends beyond its floors."""
        import pandas as pd

        planner, spare = self.planner, float(self.split.sum())
        widest = 2 * spare or planner.intervals * self.activities.usual_spend
        if self.promise:
            spares = np.linspace(0, widest, 11)
            shares = (
                self.split / spare if spare else np.full(planner.intervals, 1 / planner.intervals)
            )
            totals = np.array([self.promise.found(x * shares) for x in spares])
        else:
            spares, totals = planner.curve(widest)
        if spare:
            totals[len(totals) // 2] = self.expected
        expected = self._credible(np.maximum.accumulate(totals))
        return pd.DataFrame({"budget": planner.floor_cost + spares, "expected": expected})
