"""The no-growth member: failures go on at their recent rate, for the effort spent."""

from __future__ import annotations

import numpy as np

from ._panel import Panel, ceiling
from ._schedule import Array, Schedule


def steady_steps(panel: Panel, schedule: Schedule, half_life: float) -> tuple[Array, float]:
    """The failures expected in each step, and the relative variance of the rate behind them.

    A row's weight halves with each `half_life` of age, given as a share of the time observed.
    """
    data = schedule.data
    past, future = _effort_effects(panel, schedule)
    # Failure times may be followed by a stretch without any.
    edges, counts = np.r_[0, data.times, data.end], np.r_[data.counts, 0]
    gaps = np.diff(edges)
    weights = 0.5 ** ((1 - (edges[1:] - gaps / 2) / data.end) / half_life)
    found = weights @ counts
    rate = found / (weights @ (gaps * np.r_[past, past[-1]]))
    steps = np.minimum(rate * future * schedule.lengths, ceiling(schedule))
    return steps, float(panel.dispersion * (weights**2 @ counts) / found**2)


def _effort_effects(panel: Panel, schedule: Schedule) -> tuple[Array, Array]:
    """g = exp(x·β) in each row of the data and in each step, with the models' average β."""
    data, rows = schedule.data, schedule.rows
    past, future = np.zeros(data.n), np.zeros(len(rows))
    for member in panel.members:
        fit = member.fit
        # A running total is a trend of its own, which this member must not follow.
        if fit.covariates and fit.model.transform != "cumulative":
            beta = member.weight * np.array(list(fit.beta.values()))
            planned = fit.future_effort(int(rows.max()) + 1, schedule.effort).to_numpy().T
            past += beta @ fit.model.design(data)
            future += beta @ fit.model.transformed(planned[:, rows])
    return _relative(past, past.max()), _relative(future, past.max())


def _relative(eta: Array, reference: float) -> Array:
    return np.exp(np.clip(eta - reference, -100, 100))
