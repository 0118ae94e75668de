"""From what each model expects to one predictive distribution, as docs/forecasts.md describes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ._distribution import Predictive
from ._panel import Panel, ceiling
from ._schedule import Array, Schedule
from ._steady import steady_steps


@dataclass(frozen=True)
class Tuning:
    """The method's constants. benchmarks/forecast.py shows how little hangs on each."""

    share: float = 0.25  # how far the estimate moves toward the no-growth member, in logs
    half_life: float = 0.25  # of that member's memory, as a share of the time observed
    reach: float = 3.0  # it counts as at most this factor away from the models
    drift: float = 1.0  # the variance that ln(rate) gains over as long again as was observed


TUNING = Tuning()
_LATEST = 1 / 16  # the half-life of the rate that stands beside a single model


@dataclass(frozen=True, eq=False)
class Opinions:
    """What the members expect. The first axis is 0 for single steps, 1 for running totals.

    expected: 2 × member × step.
    variance: the same, of ln(1 + failures) over the draws of the parameters; NaN without draws.
    """

    panel: Panel
    schedule: Schedule
    expected: Array
    variance: Array

    @property
    def runaway(self) -> Array:
        """For each step, the weight of the members that have run away by then."""
        return self.panel.weights @ (self.expected[1] >= (1 - 1e-9) * ceiling(self.schedule))


def _with_totals(steps: Array) -> Array:
    return np.stack([steps, steps.cumsum(axis=-1)])


def gather(panel: Panel, schedule: Schedule) -> Opinions:
    shape = (2, len(panel.members), len(schedule.lengths))
    expected, variance = np.zeros(shape), np.full(shape, np.nan)
    for j, member in enumerate(panel.members):
        expected[:, j] = _with_totals(panel.expected(member.fit, member.fit, schedule))
        if member.draws is not None:
            drawn = panel.expected(member.draws, member.fit, schedule)
            drawn = drawn[~np.isnan(drawn).any(axis=1)]
            if len(drawn) > 1:
                variance[:, j] = np.log1p(_with_totals(drawn)).var(axis=1)
    return Opinions(panel, schedule, expected, variance)


def central(panel: Panel, totals: Array, steady: Array, tuning: Tuning = TUNING) -> Array:
    """The estimate for each step, from each member's running totals and the no-growth steps."""
    if not panel.members:
        return steady
    # A mean of logs, so that a few models that expect very many cannot carry the rest.
    models = np.diff(np.expm1(panel.weights @ np.log1p(totals)), prepend=0).clip(0)
    if panel.alone:
        return models
    ratio = steady / np.maximum(models, 1e-100)
    return models * np.clip(ratio, 1 / tuning.reach, tuning.reach) ** tuning.share


def predict(opinions: Opinions, tuning: Tuning = TUNING) -> tuple[Array, list[Predictive]]:
    """The estimates of single steps and running totals, and what their limits must cover.

    One model may have lost touch with the latest data, and no other is there to outweigh it. So
    its limits also cover the forecast that the latest rate goes on.
    """
    panel, elapsed = opinions.panel, opinions.schedule.elapsed
    half_life = _LATEST if panel.alone else tuning.half_life
    steps, rate_variance = steady_steps(panel, opinions.schedule, half_life)
    steady = _with_totals(steps)
    steady_variance = (rate_variance * (steady / (1 + steady)) ** 2)[:, None]
    logs = np.log1p(np.concatenate([opinions.expected, steady[:, None]], axis=1))
    within = np.where(np.isnan(opinions.variance), steady_variance, opinions.variance)
    within = np.concatenate([within, steady_variance], axis=1)
    # The variance of a random walk's average from a to b is a + (b − a)/3.
    starts = np.stack([elapsed[:-1], np.zeros(len(steps))])
    drift = tuning.drift * (starts + (elapsed[1:] - starts) / 3)
    # No data show that the rate is 0. Jeffreys' prior leaves half a failure over all the time.
    least = _with_totals(np.diff(0.5 * elapsed / (1 + elapsed)))

    def around(mean: Array, share: float) -> Predictive:
        weights = np.r_[(1 - share) * panel.weights, share]
        between = (logs - (weights @ logs)[:, None]) ** 2
        spread = weights @ (within + between) + drift
        return Predictive(np.maximum(mean, least), spread, panel.dispersion)

    mean = _with_totals(central(panel, opinions.expected[1], steps, tuning))
    if panel.alone:
        return mean, [around(mean, 0), around(steady, 1)]
    return mean, [around(mean, tuning.share if panel.members else 1)]


def columns(opinions: Opinions, level: float, tuning: Tuning = TUNING) -> dict[str, Array]:
    """The figures of a forecast, with inf for those that have run away."""
    mean, found = predict(opinions, tuning)
    limits = np.array([item.limits(level) for item in found])
    lower = np.minimum(limits[:, 0].min(axis=0), np.floor(mean))
    upper = np.maximum(limits[:, 1].max(axis=0), np.ceil(mean))
    lost = np.maximum.accumulate(opinions.runaway)
    estimate = np.where(lost > 0.5, np.inf, mean)
    lower, upper = np.where(lost > 0.5, 0, lower), np.where(lost > (1 - level) / 2, np.inf, upper)
    none = found[0].chance_of_none[1]
    return {
        "estimate": estimate[0],
        "lower": lower[0],
        "upper": upper[0],
        "cumulative": estimate[1],
        # A running total cannot fall, so neither can its limits.
        "cumulative_lower": np.maximum.accumulate(lower[1]),
        "cumulative_upper": np.maximum.accumulate(upper[1]),
        "no_failure": np.minimum.accumulate(none),
    }
