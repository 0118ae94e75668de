"""A plan with all that is known about it: its gains, its margins and how sure it is."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from covrel_core import Curve

from .activities import Activities, Array
from .planner import ABSURD, Planner, negligible
from .uncertainty import limits, plausible

if TYPE_CHECKING:
    import pandas as pd


def _credible(defects: Array | float) -> Array:
    return np.where(np.less(defects, ABSURD), defects, np.inf)


@dataclass(frozen=True, eq=False)
class Advice:
    planner: Planner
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

    def _defects(self, effort: Array) -> float:
        return float(_credible(self.planner.defects(np.broadcast_to(effort, self.plan.shape))))

    @cached_property
    def expected(self) -> float:
        return self._defects(self.plan)

    @cached_property
    def by_interval(self) -> Array:
        effort = self.activities.effort(self.plan)
        return _credible(self.activities.fit.expected(self.planner.intervals, effort))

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
        """A budget that buys 99% of what the plan gains over its floors."""
        least = self._defects(self.activities.floors)
        split = self.planner.cheapest(least + 0.99 * (self.expected - least))
        return self.spent if split is None else self.planner.floor_cost + float(split.sum())

    @cached_property
    def draws(self) -> Curve | None:
        return plausible(self.activities.fit)

    @cached_property
    def interval(self) -> tuple[float, float] | None:
        if self.draws is None:
            return None
        each = self.draws.expected(self.planner.intervals, self.activities.effort(self.plan))
        return limits(_credible(each.sum(axis=1)), self.level, self.expected)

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
        """What a little more of each activity finds, in the interval where it finds most."""
        import pandas as pd

        given = self.activities
        steps = 1e-6 * (np.abs(given.observed).max(axis=1).clip(1e-12) + self.plan.max(axis=0))
        nudges = np.eye(self.plan.size).reshape(*self.plan.shape, *self.plan.shape) * steps
        gains = (self.planner.defects(self.plan + nudges) - self.expected).max(axis=0)
        rounding = 1e-5 * negligible(self.expected + given.fit.data.failures)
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
        spares, totals = planner.curve(2 * spare or planner.intervals * self.activities.usual_spend)
        if spare:
            totals[len(totals) // 2] = self.expected
        expected = _credible(np.maximum.accumulate(totals))
        return pd.DataFrame({"budget": planner.floor_cost + spares, "expected": expected})
