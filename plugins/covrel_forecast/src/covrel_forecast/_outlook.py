"""Beyond the horizon: the defects that remain, and the time until a target intensity holds."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ._combine import TUNING, central
from ._distribution import MOST_VARIANCE
from ._panel import DRAWS, RUNAWAY, Member, Panel
from ._result import Prediction
from ._schedule import Array, Schedule
from ._steady import steady_steps


def _quantiles(values: Array, weights: Array, shares: list[float]) -> list[float]:
    """Of member × draw values, among which inf may be."""
    each = np.broadcast_to(weights[:, None], values.shape)
    return np.quantile(values, shares, weights=each, method="inverted_cdf").tolist()


def counting(panel: Panel) -> list[Member]:
    """The members that say how many defects remain, even if only that there is no end to them."""
    return [member for member in panel.members if member.fit.remaining is not None]


def remaining(panel: Panel, level: float, total: Prediction) -> Prediction | None:
    """The weighted median of the models' figures, within limits from the draws of them all."""
    if not (members := counting(panel)):
        return None
    weights, tail = np.array([member.weight for member in members]), (1 - level) / 2
    most, random = RUNAWAY * members[0].fit.data.failures, np.random.default_rng(0)
    (estimate,) = _quantiles(np.array([[m.fit.remaining] for m in members]), weights, [0.5])
    counts = np.array([_remaining_counts(member, most, random) for member in members])
    lower, upper = _quantiles(counts, weights, [tail, 1 - tail])
    profile = members[0].fit.remaining_interval
    if profile is None or math.isinf(profile[1]):  # draws cannot show that a likelihood is flat
        upper = math.inf
    if lower > most or members[0].draws is None:  # only what is soon to come is then assured
        lower = 0
    # What is forecast to be found must be there to find.
    if not panel.alone:
        estimate = max(estimate, total.estimate)
    lower = max(math.floor(min(lower, estimate)), total.lower)
    upper = max(upper, total.upper, np.ceil(estimate))
    estimate, upper = (math.inf if figure > most else float(figure) for figure in (estimate, upper))
    return Prediction(estimate, float(lower), upper)


def _remaining_counts(member: Member, most: float, random: np.random.Generator) -> Array:
    if member.draws is None or member.fit.remaining == math.inf:
        return np.full(DRAWS, member.fit.remaining)
    mean = np.nan_to_num(member.draws.remaining, nan=math.inf, posinf=math.inf)
    excess = member.dispersion - 1 + 1e-9
    counts = random.poisson(random.gamma(np.minimum(mean, most) / excess, excess))
    return np.where(mean > most, math.inf, counts)


def search_limit(schedule: Schedule) -> int:
    """The steps within which a target must be reached, or else count as never reached."""
    data = schedule.data
    span = max(RUNAWAY * data.end, 1000 * data.step)
    return max(math.ceil(span / schedule.step), len(schedule.lengths))


def to_target(panel: Panel, schedule: Schedule, intensity: float, level: float) -> Prediction:
    """The steps that pass before the expected failures per unit of time stay at `intensity`."""
    limit = search_limit(schedule)
    # Each of the first steps, and then ever more of them together.
    marks = np.unique(np.r_[0, np.geomspace(1, limit, 1500).round()])
    far = replace(schedule, edges=schedule.data.end + schedule.step * marks, by_row=False)

    def crossing(steps: Array) -> Array:
        above = steps > intensity * far.lengths
        last = np.where(above, np.arange(1, len(marks)), 0).max(axis=-1)
        return np.where(above[..., -1], math.inf, marks[last])

    expected = np.array([panel.expected(m.fit, m.fit, far) for m in panel.members])
    steady, _ = steady_steps(panel, far, TUNING.half_life)
    estimate = float(crossing(central(panel, expected.cumsum(axis=-1), steady)))
    if panel.members and panel.weights @ np.isinf(crossing(expected)) > 0.5:
        estimate = math.inf  # a few models that run dry would drag any mean of logs down
    if not panel.members or panel.members[0].draws is None:
        return Prediction(estimate, 0.0, math.inf)
    deviation = np.sqrt(np.minimum(TUNING.drift * far.elapsed[1:], MOST_VARIANCE))
    drift = np.exp(np.random.default_rng(1).standard_normal((DRAWS, 1)) * deviation)
    drawn = [crossing(panel.expected(m.draws or m.fit, m.fit, far) * drift) for m in panel.members]
    lower, upper = _quantiles(np.array(drawn), panel.weights, [(1 - level) / 2, (1 + level) / 2])
    return Prediction(estimate, min(lower, estimate), max(upper, estimate))
