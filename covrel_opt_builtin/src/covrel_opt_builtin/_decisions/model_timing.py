"""The time at which each release goal is met by one model: by its fit, and by draws of it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from covrel_core import Curve, Data, Fit, InputError, Statement, number
from covrel_core.text import listed

from .activities import Array
from .goals import Goals
from .one_model import limits, own_statements, plausible

_RUNAWAY = 100  # times the failures found


@dataclass(frozen=True, eq=False)
class ModelTiming:
    fit: Fit
    goals: Goals
    level: float

    def __post_init__(self) -> None:
        if self.fit.remaining is None and self.goals.targets.keys() & {"remaining", "share"}:
            raise InputError(
                f"{self.fit.label} gives no figure for the remaining defects. Leave out --hazards, "
                "or give another goal."
            )
        if self.goals.targets.get("remaining") == 0:
            raise InputError(
                "One model's goal is the number that it expects to remain, which never falls to 0. "
                "Give --remaining 0.5, or leave out --hazards."
            )

    @property
    def data(self) -> Data:
        return self.fit.data

    @cached_property
    def _draws(self) -> Curve | None:
        return plausible(self.fit)

    @cached_property
    def _all_times(self) -> list[dict[str, Array]]:
        return [self._times(curve) for curve in (self.fit, self._draws) if curve]

    def when(self, goal: str) -> tuple[float, float | None, float | None]:
        """The time and its limits; inf is never."""
        own, *drawn = (times[goal] for times in self._all_times)
        lower, upper = limits(drawn[0], self.level, float(own)) if drawn else (None, None)
        return float(own), lower, upper

    @property
    def hindsight(self) -> float:
        return float(self._cheapest(self.fit, 0))

    def cost(self, t: Array) -> Array:
        """Of the whole life cycle, with release at `t`."""
        costs = self.goals.costs
        assert costs
        in_field = costs.field * self.fit.mean(costs.lifecycle, self.goals.effort)
        return in_field + self._cost_of_testing(self.fit, t)

    def figures(self, t: float) -> tuple[float | None, float | None, float | None]:
        """At `t`: the reliability, the intensity, and the share of draws that meet all targets."""
        goals, at = self.goals, np.array([t])
        chance = self._met(self._draws, at).mean() if self._draws and goals.targets else None
        reliability = self.fit.reliability(goals.mission, t, goals.effort)
        return float(reliability), float(self._rate(self.fit, at)[0]), chance and float(chance)

    def _cost_of_testing(self, curve: Curve, t: Array) -> Array:
        assert self.goals.costs
        return self.goals.costs.of_testing(t, curve.mean(t, self.goals.effort))

    def _rate(self, curve: Curve, t: Array) -> Array:
        """The intensity that follows a release at `t`: it may step there."""
        return curve.intensity(np.nextafter(t, np.inf), self.goals.effort)

    def _holds(self, goal: str, curve: Curve, t: Array) -> Array:
        """To within rounding."""
        target, effort = self.goals.targets[goal], self.goals.effort
        if goal == "reliability":
            return curve.reliability(self.goals.mission, t, effort) >= target ** (1 + 1e-9)
        if goal == "intensity":
            return self._rate(curve, t) <= target * (1 + 1e-9)
        since = curve.mean(t, effort) - curve.mean(np.full(t.shape, self.data.end), effort)
        left = np.where(self.fit.remaining == math.inf, np.inf, curve.remaining)
        left = left.reshape(left.shape + (1,) * t.ndim)
        allowed = target if goal == "remaining" else (1 - target) * (self.data.failures + left)
        return np.isfinite(left) & (left - since <= allowed * (1 + 1e-9))

    def _met(self, curve: Curve, t: Array) -> Array:
        return np.all([self._holds(goal, curve, t) for goal in self.goals.targets], axis=0)

    def _stalled(self, curve: Curve) -> Array:
        """Whether the failure rate is level or rising now."""
        now, soon = self._rate(curve, self.data.end + self.data.step * np.array([0, 1.5])).T
        return (soon >= now * (1 - 1e-4)) & (soon > 0)

    def _first(self, goal: str, curve: Curve) -> Array:
        goals, now = self.goals, self.data.end
        if goal == "reliability":
            return curve.time_to_reliability(goals.targets[goal], goals.mission, goals.effort)
        if goal == "intensity":
            return curve.time_to_intensity(goals.targets[goal], goals.effort)
        end = now + max(5000, 20 * self.data.n) * self.data.step
        return _least(lambda t: np.where(self._holds(goal, curve, t), t, np.inf), curve, now, end)

    def _times(self, curve: Curve) -> dict[str, Array]:
        now, times = self.data.end, {goal: self._first(goal, curve) for goal in self.goals.targets}
        if self.fit.status == "boundary" and math.inf in (self.fit.omega, self.fit.remaining):
            # A huge total stands in for the limit. It runs out some day, and the limit does not.
            stalled = self._stalled(curve)
            times = {name: np.where(stalled & (t > now), np.inf, t) for name, t in times.items()}
        earliest = np.max(list(times.values()) or [np.array(now)], axis=0)
        if self.goals.costs:
            times["cost"] = self._cheapest(curve, now)
        if "combined" in self.goals.names:
            times["combined"] = self._combined(curve, earliest)
        return times

    def _cheapest(self, curve: Curve, start: float) -> Array:
        assert self.goals.costs
        end = self.goals.costs.lifecycle
        return _least(lambda t: self._cost_of_testing(curve, t), curve, start, end)

    def _combined(self, curve: Curve, earliest: Array) -> Array:
        """The cheapest time at which the targets hold, or without costs the first.

        That need not be the latest of the single goals' times: under an S-shaped model a target
        can hold now and be lost again.
        """
        costs, now = self.goals.costs, self.data.end

        def loss(t: Array) -> Array:
            return np.where(
                self._met(curve, t), self._cost_of_testing(curve, t) if costs else t, np.inf
            )

        if not (finite := np.extract(np.isfinite(earliest), earliest)).size:
            return earliest
        end = costs.lifecycle if costs else max(finite.max(), 20 * now)
        return np.maximum(_least(loss, curve, now, end, finite), earliest)

    def statements(self, time: float) -> list[Statement]:
        """What qualifies a release at `time`."""
        fit, goals, data = self.fit, self.goals, self.data
        found = [*own_statements(fit), *self._about_effort()]
        if goals.targets.keys() & {"remaining", "share"}:
            text = (
                "The goal and its chance are about the number of defects that this model expects "
                "to remain. The real number varies more."
            )
            found.append(Statement("release.expected_only", text, "doubt"))
        later = grid(data, time, time + 10 * data.end) if time < math.inf else None
        if later is not None and goals.targets and not self._met(fit, later).all():
            text = "The model expects failures to rise, and the target to be lost again."
            found.append(Statement("release.lost_again", text, "warning"))
        if self._stalled(fit):
            text = (
                "The model's failure rate is not falling yet, so the data say little about when, "
                "or whether, it will."
            )
            found.append(Statement("release.not_falling", text, "warning"))
        if goals.costs and fit.mean(goals.costs.lifecycle, goals.effort) > _RUNAWAY * data.failures:
            text = (
                f"The costs are not to be believed: the model expects over {_RUNAWAY} times the "
                "failures found so far within the life cycle."
            )
            found.append(Statement("release.runaway", text, "warning"))
        if math.inf in (fit.remaining, fit.omega):
            text = (
                "In this model failures never run out, so the date and any field cost rest on how "
                "it extends the trend."
            )
            found.append(Statement("release.endless", text, "doubt"))
        return found

    def _about_effort(self) -> list[Statement]:
        fit, effort = self.fit, self.goals.effort
        if not fit.covariates:
            text = "The model has no covariates, so --effort changes nothing."
            return [Statement("forecast.effort_unused", text, "doubt")] if effort else []
        values = fit.future_effort(1, effort).iloc[0]
        held = listed(f"{name} = {number(value)}" for name, value in values.items())
        text = f"This assumes {held} from now on, also after release (--effort)."
        found = [Statement("forecast.effort", text), *fit.extrapolations(1, effort)]
        usual = {name: fit.data.covariates[name].mean() for name in fit.covariates}
        assumed = fit.intensity(effort=effort)
        if 0 < 2 * assumed < (at_usual := fit.intensity(effort=usual)):
            text = (
                "The failure rate is low partly because of the covariates assumed: at their means "
                f"it would be {number(at_usual / assumed, 2)} times as high. Check --effort."
            )
            found.append(Statement("release.low_effort", text, "warning"))
        return found


def grid(data: Data, start: float, end: float) -> Array:
    """Times that miss no feature of a mean function: dense near now, and at each kink."""
    ahead = data.end + data.step * np.r_[np.arange(400), np.geomspace(1e-3, 1e8, 1000)]
    observed = data.times[:: data.n // 5000 + 1]
    times = np.r_[np.linspace(start, end, 400), np.linspace(0, data.end, 400), observed, ahead]
    return np.unique(times[(times >= start) & (times <= end)])


def _least(
    loss: Callable[[Array], Array],
    curve: Curve,
    start: float,
    end: float,
    also: Array | None = None,
) -> Array:
    """Where `loss` is least, globally; inf if it is nowhere finite.

    A query takes the same times for all draws, so draws get the grid's precision and no more.
    """
    data, many = curve.data, np.ndim(curve.mean()) > 0
    # A mean that is built up interval by interval cannot be followed for ever.
    stepwise = data.kind == "counts" and (curve.model.hazard.family != "nhpp" or curve.beta)
    steps = max(5000, 20 * data.n) if many else 900_000
    reach = min(end, data.end + steps * data.step) if stepwise else end
    times = grid(data, start, reach)
    if also is not None:
        times = np.union1d(times, also[also <= reach])
    values = np.nan_to_num(loss(times), nan=np.inf, posinf=np.inf)
    if many:
        best = times[values.argmin(axis=1)]
        return np.where(np.isfinite(values.min(axis=1)), np.where(best < reach, best, end), np.inf)
    around = np.r_[np.inf, values, np.inf]
    dips = np.flatnonzero((values < around[:-2]) & (values <= around[2:]))
    if not dips.size:
        return np.array(math.inf)
    dips = np.sort(dips[np.argsort(values[dips])[:5]])
    best = _refined(loss, times, dips, values[dips])
    return np.where(best < reach, best, end)


def _refined(loss: Callable[[Array], Array], times: Array, dips: Array, values: Array) -> Array:
    """The lowest point near any of `times[dips]`. A grid point stays unless clearly beaten."""
    rows = np.arange(len(dips))
    low, high = times[np.maximum(dips - 1, 0)], times[np.minimum(dips + 1, len(times) - 1)]
    for _ in range(7):
        tried = np.linspace(low, high, 65, axis=1)
        losses = np.nan_to_num(loss(tried), nan=np.inf, posinf=np.inf)
        at = losses.argmin(axis=1)
        low, high = tried[rows, np.maximum(at - 1, 0)], tried[rows, np.minimum(at + 1, 64)]
    better = losses[rows, at] < values - 1e-14 * np.abs(values)
    winner = np.where(better, losses[rows, at], values).argmin()
    return np.where(better, tried[rows, at], times[dips])[winner]
