"""The fits that take part in a forecast: their weights, and what each expects."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from covrel_core import Comparison, Curve, Data, Fit, InputError, PluginError

from ._schedule import Array, Schedule

DRAWS = 200
RUNAWAY = 10  # a figure this many times all that was found is no longer set by the data
_NEGLIGIBLE = 1e-3  # of the largest weight


@dataclass(frozen=True, eq=False)
class Member:
    fit: Fit
    weight: float
    dispersion: float

    @functools.cached_property
    def draws(self) -> Curve | None:
        """Plausible parameters. None for an estimator that has no measure of its uncertainty."""
        if self.fit.estimator.objective != "likelihood":
            return None
        return self.fit.sample(DRAWS, dispersion=self.dispersion)


@dataclass(frozen=True, eq=False)
class Panel:
    """members:  heaviest first; none if no model could be fitted.
    alone:    whether one model was asked for, whose own figures are then given unchanged.
    unusable: why each fit that takes no part does not.
    """

    members: tuple[Member, ...]
    dispersion: float
    alone: bool
    unusable: tuple[str, ...]

    @property
    def weights(self) -> Array:
        return np.array([member.weight for member in self.members])

    def expected(self, curve: Curve, fit: Fit, schedule: Schedule) -> Array:
        """The failures in each step by `fit` or its draws, as this panel uses them."""
        steps = own_steps(curve, fit, schedule)
        if not self.alone:
            planned = fit.covariates and schedule.effort != "constant"
            plain = (
                own_steps(curve, fit, replace(schedule, effort="constant")) if planned else steps
            )
            with np.errstate(all="ignore"):
                steps = steps * np.fmin(present_pace(curve, schedule) / plain, 1)
        return np.diff(np.minimum(steps.cumsum(axis=-1), ceiling(schedule)), axis=-1, prepend=0)


def own_steps(curve: Curve, fit: Fit, schedule: Schedule) -> Array:
    """The failures that `fit`, or each of its draws, expects in each step."""
    edges, effort = schedule.as_seen_by(fit)
    mean = np.minimum(curve.mean(edges, effort), 1e300)
    return np.maximum(np.diff(mean, axis=-1), 0)


def present_pace(curve: Curve, schedule: Schedule) -> Array:
    """The failures in each step if the rate fitted to the last interval were to last."""
    data = schedule.data
    last = np.diff(curve.mean([max(data.end - data.step, 0), data.end]), axis=-1)
    return np.maximum(last, 0) / data.step * schedule.lengths


def ceiling(schedule: Schedule) -> Array:
    """The running total beyond which a model has run away."""
    return RUNAWAY * schedule.data.failures * np.maximum(schedule.elapsed[1:], 1)


def panel_for(source: Comparison | Fit, schedule: Schedule) -> Panel:
    fits = list(source) if isinstance(source, Comparison) else [source]
    alone = len({fit.hazard for fit in fits}) == 1
    faults = {fit: _fault(fit, schedule) for fit in (fits[:1] if alone else fits)}
    usable = [fit for fit, fault in faults.items() if fault is None]
    unusable = tuple(fault for fault in faults.values() if fault)
    if alone and not usable:
        raise InputError(f"{unusable[0]} Use another model, or leave out --hazards.")
    if not usable:
        return Panel((), _dispersion(None, source.data), alone, unusable)
    penalties = _penalties(usable)
    deviances = np.array([-2 * (fit.llf or 0.0) for fit in usable])
    dispersion = _dispersion(usable[np.argmin(deviances + penalties)], source.data)
    # Overdispersed data hold less evidence than the likelihood claims: this is quasi-AICc.
    criterion = deviances / dispersion + penalties
    weights = np.exp((criterion.min() - criterion) / 2)
    weights[weights < _NEGLIGIBLE] = 0
    members = [
        Member(fit, float(weight / weights.sum()), dispersion)
        for fit, weight in zip(usable, weights, strict=True)
        if weight
    ]
    members.sort(key=lambda member: (-member.weight, member.fit.label))
    return Panel(tuple(members), dispersion, alone, unusable)


def _fault(fit: Fit, schedule: Schedule) -> str | None:
    if fit.status == "failed":
        return f"{fit.label} could not be fitted: {fit.reason}."
    try:
        steps = own_steps(fit, fit, replace(schedule, effort="constant"))
    except PluginError as error:
        return f"{fit.label} gives no forecast: {str(error).rstrip('.')}."
    if np.isnan(steps).any():
        return f"{fit.label} gives no forecast: its formula has no value after the data."
    return None


def _penalties(fits: Sequence[Fit]) -> Array:
    """Those of AICc, which rules out a model with too many parameters; of AIC if all have."""
    sizes = np.array([fit.parameter_count for fit in fits], float)
    spare = fits[0].data.n - sizes - 1
    if (spare <= 0).all():
        return 2 * sizes
    return np.where(spare > 0, 2 * sizes + 2 * sizes * (sizes + 1) / np.maximum(spare, 1), np.inf)


def _dispersion(fit: Fit | None, data: Data) -> float:
    """Pearson's dispersion about the fit, but no more than about a constant rate."""
    counted = data.to_counts(min(20, max(data.n // 5, 2))) if hasattr(data, "to_counts") else data
    expected = counted.gaps * data.failures / data.end
    flat = ((counted.counts - expected) ** 2 / expected).sum() / max(counted.n - 1, 1)
    own = math.inf if fit is None or fit.dispersion is None else fit.dispersion
    return max(float(min(own, flat)), 1.0)
