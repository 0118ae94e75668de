"""One model's own forecast, as the papers give it. Nothing here is calibrated.

Its limits allow for the dispersion, draws of the parameters and a random walk in the rate. One
model may have lost touch with the latest data, so they also cover that the latest rate goes on.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from covrel_core import Curve, Fit, InputError, Prediction, Statement
from covrel_core.text import listed

from ._figures import Figures
from ._negative_binomial import MOST_VARIANCE, NegativeBinomial
from ._schedule import Array, Schedule

_DRAWS = 200
_RUNAWAY = 10  # a figure this many times all that was found is no longer set by the data
_HALF_LIFE = 1 / 16  # of the latest rate, as a share of the time observed


def own_figures(fit: Fit, schedule: Schedule, level: float, intensity: float | None) -> Figures:
    if (
        fit.status == "failed"
        or np.isnan(_steps(fit, fit, replace(schedule, effort="constant"))).any()
    ):
        why = fit.reason if fit.status == "failed" else "its formula has no value after the data"
        raise InputError(
            f"{fit.label} gives no forecast: {why}. Use another model, or leave out --hazards."
        )
    model = _Model(fit, level)
    (steps, totals), none = model.counts(schedule)
    totals[1:] = np.maximum.accumulate(totals[1:], axis=1)  # a running total cannot fall
    needed = model.steps_to(intensity, schedule) if intensity else None
    left, said = model.remaining(Prediction(*totals[:, -1])), _statements(fit, schedule)
    return Figures(steps, totals, none, left, needed, {fit.label: 1.0}, model.dispersion, said)


def _ceiling(schedule: Schedule) -> Array:
    return _RUNAWAY * schedule.data.failures * np.maximum(schedule.elapsed[1:], 1)


def _steps(curve: Curve, fit: Fit, schedule: Schedule) -> Array:
    """The failures that `fit`, or each of its draws, expects in each step."""
    mean = np.minimum(curve.mean(*schedule.as_seen_by(fit)), 1e300)
    totals = np.maximum(np.diff(mean, axis=-1), 0).cumsum(axis=-1)
    return np.diff(np.minimum(totals, _ceiling(schedule)), axis=-1, prepend=0)


def _with_totals(steps: Array) -> Array:
    return np.stack([steps, steps.cumsum(axis=-1)])


@dataclass(frozen=True)
class _Model:
    fit: Fit
    level: float

    @cached_property
    def dispersion(self) -> float:
        """Pearson's, about the fit, but no more than about a constant rate."""
        data = self.fit.data
        cells = data.to_counts(min(20, max(data.n // 5, 2))) if hasattr(data, "to_counts") else data
        expected = cells.gaps * data.failures / data.end
        flat = ((cells.counts - expected) ** 2 / expected).sum() / max(cells.n - 1, 1)
        own = math.inf if self.fit.dispersion is None else self.fit.dispersion
        return max(float(min(own, flat)), 1.0)

    @cached_property
    def draws(self) -> Curve | None:
        if self.fit.estimator.objective != "likelihood":
            return None
        return self.fit.sample(_DRAWS, dispersion=self.dispersion)

    def _limits(self, values: Array) -> list[float]:
        tails = [(1 - self.level) / 2, (1 + self.level) / 2]
        return list(map(float, np.quantile(values, tails, method="inverted_cdf")))

    def _latest(self, schedule: Schedule) -> tuple[Array, float]:
        """The failures in each step at the latest rate per effort, and its relative variance."""
        fit, data, rows = self.fit, self.fit.data, schedule.rows
        past, future = np.zeros(data.n), np.zeros(len(rows))
        if fit.covariates and fit.model.transform != "cumulative":
            beta = np.array(list(fit.beta.values()))
            planned = fit.future_effort(int(rows.max()) + 1, schedule.effort).to_numpy().T
            past, future = (
                beta @ fit.model.design(data),
                beta @ fit.model.transformed(planned[:, rows]),
            )
        past, future = (np.exp(np.clip(x - past.max(), -100, 100)) for x in (past, future))
        # Failure times may be followed by a stretch without any.
        edges, counts = np.r_[0, data.times, data.end], np.r_[data.counts, 0]
        gaps = np.diff(edges)
        weights = 0.5 ** ((1 - (edges[1:] - gaps / 2) / data.end) / _HALF_LIFE)
        found = weights @ counts
        rate = found / (weights @ (gaps * np.r_[past, past[-1]]))
        steps = np.minimum(rate * future * schedule.lengths, _ceiling(schedule))
        return steps, float(self.dispersion * (weights**2 @ counts) / found**2)

    def counts(self, schedule: Schedule) -> tuple[Array, Array]:
        """(step, running total) × (estimate, lower, upper) × step, and the chance of no failure."""
        mean, elapsed = _with_totals(_steps(self.fit, self.fit, schedule)), schedule.elapsed
        latest, variance = self._latest(schedule)
        latest = _with_totals(latest)
        own = steady = variance * (latest / (1 + latest)) ** 2
        if self.draws is not None:
            drawn = _steps(self.draws, self.fit, schedule)
            drawn = drawn[~np.isnan(drawn).any(axis=1)]
            own = np.log1p(_with_totals(drawn)).var(axis=1) if len(drawn) > 1 else own
        # The variance of a random walk's average from a to b is a + (b − a)/3.
        starts = np.stack([elapsed[:-1], np.zeros(len(elapsed) - 1)])
        walk = starts + (elapsed[1:] - starts) / 3
        # No data show that the rate is 0. Jeffreys' prior leaves half a failure over all the time.
        least = _with_totals(np.diff(0.5 * elapsed / (1 + elapsed)))
        views = [
            NegativeBinomial(np.maximum(expected, least), spread + walk, self.dispersion)
            for expected, spread in ((mean, own), (latest, steady))
        ]
        limits = np.array([view.limits(self.level) for view in views])
        lower = np.minimum(limits[:, 0].min(axis=0), np.floor(mean))
        upper = np.maximum(limits[:, 1].max(axis=0), np.ceil(mean))
        lost = np.maximum.accumulate(mean[1] >= (1 - 1e-9) * _ceiling(schedule))
        figures = np.where(lost, np.c_[[np.inf, 0, np.inf]], np.stack([mean, lower, upper], axis=1))
        return figures, np.minimum.accumulate(views[0].chance_of_none[1])

    def remaining(self, total: Prediction) -> Prediction | None:
        if (estimate := self.fit.remaining) is None:
            return None
        most, lower, upper = _RUNAWAY * self.fit.data.failures, 0.0, math.inf
        if self.draws is not None and estimate < math.inf:
            mean = np.nan_to_num(self.draws.remaining, nan=math.inf, posinf=math.inf)
            random, excess = np.random.default_rng(0), self.dispersion - 1 + 1e-9
            counts = random.poisson(random.gamma(np.minimum(mean, most) / excess, excess))
            lower, upper = self._limits(np.where(mean > most, math.inf, counts))
        profile = self.fit.remaining_interval
        if profile is None or math.isinf(profile[1]):  # draws cannot show that a likelihood is flat
            upper = math.inf
        # What is forecast to be found must be there to find.
        lower = max(math.floor(min(0 if lower > most else lower, estimate)), total.lower)
        upper = max(upper, total.upper, np.ceil(estimate))
        estimate, upper = (math.inf if x > most else float(x) for x in (estimate, upper))
        return Prediction(estimate, float(lower), upper)

    def steps_to(self, intensity: float, schedule: Schedule) -> Prediction:
        data = schedule.data
        reach = math.ceil(max(_RUNAWAY * data.end, 1000 * data.step) / schedule.step)
        # Each of the first steps, and then ever more of them together.
        marks = np.geomspace(1, max(reach, len(schedule.lengths)), 1500).round()
        marks = np.unique(np.r_[0, marks])
        far = replace(schedule, edges=data.end + schedule.step * marks, by_row=False)

        def crossing(steps: Array) -> Array:
            above = steps > intensity * far.lengths
            last = np.where(above, np.arange(1, len(marks)), 0).max(axis=-1)
            return np.where(above[..., -1], math.inf, marks[last])

        estimate = float(crossing(_steps(self.fit, self.fit, far)))
        if self.draws is None:
            return Prediction(estimate, 0.0, math.inf)
        deviation = np.sqrt(np.minimum(far.elapsed[1:], MOST_VARIANCE))
        walk = np.exp(np.random.default_rng(1).standard_normal((_DRAWS, 1)) * deviation)
        lower, upper = self._limits(crossing(_steps(self.draws, self.fit, far) * walk))
        return Prediction(estimate, min(lower, estimate), max(upper, estimate))


def _statements(fit: Fit, schedule: Schedule) -> list[Statement]:
    plan, data = schedule.effort, fit.data
    rows = int(schedule.rows.max()) + 1
    if isinstance(plan, dict) and data.kind == "times":
        rows = max(map(len, plan.values()))
    text = f"These figures are one model's own ({fit.label}), and hold only if it does."
    found = [Statement("fit.own_figures", text), *fit.extrapolations(rows, plan)]
    if fit.covariates:
        coming = fit.future_effort(rows, plan)
        held = (
            f"{x} = {v[0]:.4g}" if v.nunique() == 1 else f"{x} as planned"
            for x, v in coming.items()
        )
        found.append(Statement("forecast.effort", f"This assumes {listed(held)}."))
    if plan != "constant" and not (
        fit.covariates and (isinstance(plan, str) or {*plan} <= {*fit.covariates})
    ):
        text = f"{fit.label} lacks covariates that the effort names, so those have no effect."
        found.append(Statement("forecast.effort_unused", text, "doubt"))
    own = ("fit.lags", "fit.boundary", "fit.no_intervals", "fit.few_data")
    return found + [doubt for doubt in fit.doubts if doubt.code in own]
