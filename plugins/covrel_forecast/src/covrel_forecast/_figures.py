"""The figures of a forecast, and how they are read off a prediction."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass

import numpy as np
from covrel_core import Prediction, Predictive, Statement

from ._schedule import Array, Schedule

_MOST_ASKED = 200  # steps; the limits of those between them are interpolated


@dataclass(frozen=True, eq=False)
class Figures:
    """`steps` and `totals` are (estimate, lower, upper) × step. `to_target` counts steps."""

    steps: Array
    totals: Array
    no_failure: Array
    remaining: Prediction | None
    to_target: Prediction | None
    weights: Mapping[str, float]
    dispersion: float
    statements: Sequence[Statement]


def predicted(
    future: Predictive, schedule: Schedule, level: float, intensity: float | None
) -> Figures:
    edges, count = schedule.edges, len(schedule.lengths)
    spread = np.geomspace(1, count, _MOST_ASKED).round().astype(int) - 1
    asked = np.arange(count) if count <= _MOST_ASKED else np.unique(spread)

    def at_every_step(values: Array) -> Array:
        return np.interp(edges[1:], edges[asked + 1], values)

    def table(found: list[Prediction]) -> Array:
        estimate, lower, upper = map(at_every_step, np.array(list(map(astuple, found))).T)
        return np.array([estimate, np.floor(lower), np.ceil(upper)])

    totals = table([future.failures(edges[k + 1], level=level) for k in asked])
    steps = table([future.failures(edges[k + 1], edges[k], level) for k in asked.tolist()])
    steps[0] = np.diff(totals[0], prepend=0)  # so that the steps add up to the total
    steps[1] = np.minimum(steps[1], np.floor(steps[0]))
    steps[2] = np.maximum(steps[2], np.ceil(steps[0]))
    needed = None
    if intensity:
        times = astuple(future.time_to(level, intensity=intensity))
        needed = Prediction(*((time - edges[0]) / schedule.step for time in times))
    none = at_every_step(future.reliability(edges[asked + 1] - edges[0]).mean(axis=0))
    about = future.weights, future.dispersion, future.statements
    return Figures(steps, totals, none, future.remaining(level), needed, *about)
