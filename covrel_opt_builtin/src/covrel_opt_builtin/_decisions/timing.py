"""The time at which each release goal is met, for one fit or for many draws at once."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from covrel_core import Curve, Data, Fit

from .activities import Array


@dataclass(frozen=True)
class Costs:
    test: float
    field: float
    time: float
    lifecycle: float


@dataclass(frozen=True)
class Goals:
    """What the user aims for. Goals are named cost, reliability, intensity and combined."""

    costs: Costs | None
    reliability: float | None
    mission: float
    intensity: float | None
    effort: Mapping[str, float]

    @property
    def names(self) -> list[str]:
        """The last one decides."""
        given = {"cost": self.costs, "reliability": self.reliability, "intensity": self.intensity}
        names = [name for name, value in given.items() if value is not None]
        return [*names, "combined"] if len(names) > 1 else names

    def cost(self, fit: Curve, t: Array) -> Array:
        """Of the whole life cycle, with release at `t`."""
        assert self.costs
        in_field = self.costs.field * fit.mean(self.costs.lifecycle, self.effort)
        return in_field + self._cost_of_testing(fit, t)

    def _cost_of_testing(self, curve: Curve, t: Array) -> Array:
        """The part of the cost that depends on the time of release."""
        assert self.costs
        saving = self.costs.field - self.costs.test
        return self.costs.time * t - saving * curve.mean(t, self.effort)

    def rate(self, curve: Curve, t: Array) -> Array:
        """The intensity that follows a release at `t`: it may step there."""
        return curve.intensity(np.nextafter(t, np.inf), self.effort)

    def met(self, curve: Curve, t: Array) -> Array:
        """Whether the targets hold at `t`, to within rounding."""
        holds = np.ones(np.shape(t), dtype=bool)
        if self.reliability is not None:
            chance = curve.reliability(self.mission, t, self.effort)
            holds = holds & (chance >= self.reliability ** (1 + 1e-9))
        if self.intensity is not None:
            holds = holds & (self.rate(curve, t) <= self.intensity * (1 + 1e-9))
        return holds

    def stalled(self, curve: Curve) -> Array:
        """Whether the failure rate is level or rising now."""
        data = curve.data
        now, soon = self.rate(curve, data.end + data.step * np.array([0, 1.5])).T
        return (soon >= now * (1 - 1e-4)) & (soon > 0)

    def times(self, fit: Fit, curve: Curve) -> dict[str, Array]:
        """For each goal, its time from now on by the fit, or by each draw of it; inf is never."""
        now, times = curve.data.end, {}
        if self.reliability is not None:
            times["reliability"] = curve.time_to_reliability(
                self.reliability, self.mission, self.effort
            )
        if self.intensity is not None:
            times["intensity"] = curve.time_to_intensity(self.intensity, self.effort)
        if fit.status == "boundary" and math.inf in (fit.omega, fit.remaining):
            # A huge total stands in for the limit. It runs out some day, and the limit does not.
            stalled = self.stalled(curve)
            times = {name: np.where(stalled & (t > now), np.inf, t) for name, t in times.items()}
        earliest = np.max(list(times.values()) or [now], axis=0)
        if self.costs:
            times["cost"] = self.cheapest(curve, now)
        if "combined" in self.names:
            times["combined"] = self._combined(curve, earliest)
        return {name: times[name] for name in self.names}

    def cheapest(self, curve: Curve, start: float) -> Array:
        assert self.costs
        return _least(lambda t: self._cost_of_testing(curve, t), curve, start, self.costs.lifecycle)

    def _combined(self, curve: Curve, earliest: Array) -> Array:
        """The cheapest time at which the targets hold, or without costs the first.

        That need not be the latest of the single goals' times: under an S-shaped model a target
        can hold now and be lost again.
        """

        def loss(t: Array) -> Array:
            value = self._cost_of_testing(curve, t) if self.costs else t
            return np.where(self.met(curve, t), value, np.inf)

        data, finite = curve.data, np.extract(np.isfinite(earliest), earliest)
        if not finite.size:
            return earliest
        end = self.costs.lifecycle if self.costs else max(finite.max(), 20 * data.end)
        return np.maximum(_least(loss, curve, data.end, end, finite), earliest)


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
