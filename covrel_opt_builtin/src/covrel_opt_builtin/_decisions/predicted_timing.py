"""The time at which each release goal is met, over the paths of a prediction."""

from __future__ import annotations

import math
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np
from covrel_core import Data, Prediction, Predictive, Statement

from .activities import Array
from .goals import Goals
from .one_model import limits


@dataclass(frozen=True, eq=False)
class PredictedTiming:
    future: Predictive
    goals: Goals
    level: float

    @property
    def data(self) -> Data:
        return self.future.data

    def when(self, goal: str) -> tuple[float, float | None, float | None]:
        """The likely time and its limits; inf is never."""
        goals = self.goals
        if goal == "cost":
            return astuple(self._cheapest(self.data.end))
        targets = goals.targets if goal == "combined" else {goal: goals.targets[goal]}
        met = self.future.time_to(self.level, mission=goals.mission, **targets)
        if goal != "combined" or not goals.costs:
            return astuple(met)
        if met.estimate > goals.costs.lifecycle:
            return math.inf, met.lower, math.inf
        alone, cheap = self._cheapest(self.data.end), self._cheapest(met.estimate).estimate
        return cheap, min(cheap, max(met.lower, alone.lower)), max(cheap, met.upper, alone.upper)

    def _cheapest(self, start: float) -> Prediction:
        """The time of the least mean cost, within the spread of the paths' own best times."""
        costs = self.goals.costs
        assert costs
        times = np.unique(
            np.r_[start, self.future.times, costs.lifecycle].clip(start, costs.lifecycle)
        )
        each = costs.of_testing(times, self.future.mean(times))
        best = float(times[each.mean(axis=0).argmin()])
        return Prediction(best, *limits(times[each.argmin(axis=1)], self.level, best))

    @cached_property
    def hindsight(self) -> float:
        times = np.r_[0, self.data.times, self._cheapest(self.data.end).estimate]
        return float(times[self.cost(times).argmin()])

    def _found(self, t: Array) -> Array:
        """What was really found by `t`, and then what is expected."""
        data = self.data
        past = np.interp(t, np.r_[0, data.times], np.r_[0, data.cumulative])
        ahead = np.union1d(self.future.times, np.max(t).clip(data.end))
        return past + np.interp(t, ahead, self.future.mean(ahead).mean(axis=0))

    def cost(self, t: Array) -> Array:
        """Of the whole life cycle, with release at `t`."""
        costs = self.goals.costs
        assert costs
        return costs.field * self._found(np.array(costs.lifecycle)) + costs.of_testing(
            t, self._found(t)
        )

    def figures(self, t: float) -> tuple[float | None, float | None, float | None]:
        """At `t`: the reliability, the intensity, and the chance that all targets hold."""
        if t < self.data.end:
            return None, None, None
        future, goals = self.future, self.goals
        held = future.holds(t, mission=goals.mission, **goals.targets) if goals.targets else None
        return (
            float(future.reliability(goals.mission, t).mean()),
            float(np.median(future.intensity(t))),
            None if held is None else float(held.mean()),
        )

    def statements(self, time: float) -> list[Statement]:
        found = list(self.future.statements)
        if self.future.pace[-1] < 0.5 and self.goals.targets.keys() & {"reliability", "intensity"}:
            text = (
                "The failure rate is low partly because little effort is assumed: under half of "
                "the recent pace. Check --effort."
            )
            found.append(Statement("release.low_effort", text, "warning"))
        return found
