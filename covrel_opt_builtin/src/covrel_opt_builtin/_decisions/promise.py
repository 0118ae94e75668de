"""What a prediction says that a plan will find. The plan's mix still comes from one fit."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from covrel_core import Comparison, Predictive, predict

from .activities import Array
from .planner import Planner

_FAINTEST = 1e-6  # of the usual spending


@dataclass(frozen=True, eq=False)
class Promise:
    planner: Planner
    comparison: Comparison
    forecaster: str | None

    @property
    def ends(self) -> Array:
        """Of the intervals that are planned."""
        data = self.comparison.data
        return data.end + data.step * np.arange(1, self.planner.intervals + 1)

    def under(self, plan: Array) -> Predictive:
        return predict(
            self.comparison, self.forecaster, effort=self.planner.activities.effort(plan)
        )

    def defects(self, plan: Array) -> float:
        return self.under(plan).failures(self.ends[-1]).estimate

    def found(self, split: Array) -> float:
        return self.defects(self.planner.activities.mix(split))

    def most(self, spare: float) -> Array:
        """The fit's best split, or an even one: real effort has diminishing returns.

        A fit that takes a lull for the end spends nothing, so spending as ever is tried too.
        """
        given, split = self.planner.activities, self.planner.most(spare)
        spends = split.mean(), min(spare / len(split), given.room, given.usual_spend)
        return max([split, *(np.full(split.shape, x) for x in spends)], key=self.found)

    def cheapest(self, target: float) -> Array | None:
        """The least even split that finds `target`; None if there is none."""
        from scipy.optimize import brentq

        given, even = self.planner.activities, np.ones(self.planner.intervals)
        if self.found(0 * even) >= target:
            return 0 * even
        if self.found(given.room * even) < target:
            return None
        low, high = math.log(_FAINTEST * min(given.usual_spend, given.room)), math.log(given.room)

        def excess(log_spend: float) -> float:
            return self.found(math.exp(log_spend) * even) - target

        root = low if excess(low) >= 0 else brentq(excess, low, high + 1e-9, xtol=1e-7) + 2e-7
        return min(math.exp(root), given.room) * even
