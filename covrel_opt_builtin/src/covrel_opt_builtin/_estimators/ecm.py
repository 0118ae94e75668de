"""Expectation conditional maximisation, on the reduced likelihood.

Each cycle maximises in one parameter at a time, so the likelihood never falls. Cycles alone crawl
along a ridge, so each ends with a search along the way that the last two cycles went.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from covrel_core import Objective, Search
from numpy.typing import NDArray

Array = NDArray[Any]

_TOLERANCE = 1e-9  # on the gain of a whole cycle
_MOST_CYCLES = 400
# One parameter's own maximum can lie at a limit, from which the others could not call it back.
# So a move is no longer than this, and in the first cycles shorter still.
_LONGEST_MOVE = 1.0


def ecm(objective: Objective) -> Search:
    """One parameter at a time, never downhill; it keeps its path."""
    points, values = objective.starts.copy(), objective.value(objective.starts)
    paths = [[point.copy()] for point in points]
    rows, earlier = np.flatnonzero(np.isfinite(values)), points.copy()

    def climb(chosen: Array, directions: Array, longest: float) -> None:
        before = values[chosen]
        points[chosen], values[chosen] = _line_maximum(
            objective, chosen, points[chosen], directions, longest
        )
        for row in chosen[values[chosen] > before]:
            paths[row].append(points[row].copy())

    for cycle in range(_MOST_CYCLES):
        longest = _LONGEST_MOVE * min(((cycle + 1) / 12) ** 2 + 0.1, 1)
        start, before = points.copy(), values[rows]
        for axis, free in zip(np.eye(points.shape[1]), objective.free.T, strict=True):
            climb(rows[free[rows]], np.tile(axis, (free[rows].sum(), 1)), longest)
        if cycle:
            climb(rows, (points - earlier)[rows], longest)
        earlier, gains = start, values[rows] - before
        record = np.full(objective.models.max() + 1, -np.inf)
        np.maximum.at(record, objective.models, values)
        hopeless = record[objective.models[rows]] - values[rows] > _MOST_CYCLES * gains
        enough = _TOLERANCE * (1 if cycle < 50 else 1000)  # by now it is on a ridge to a limit
        rows = rows[(gains > enough) & ~hopeless]
        if not rows.size:
            break
    # Where starts reach the same maximum, the first one's path is the one to tell.
    first = np.unique(objective.models, return_index=True)[1][objective.models]
    repeats = (np.arange(len(points)) != first) & (values <= values[first] + 1e-6)
    points[repeats] = objective.starts[repeats]
    return Search(points, [np.array(path) for path in paths])


def _line_maximum(
    objective: Objective, rows: Array, points: Array, directions: Array, longest: float
) -> tuple[Array, Array]:
    """The maximum along each direction, by secant steps that are taken only uphill."""
    if not rows.size:
        return points, np.zeros(0)
    directions = directions / np.maximum(np.abs(directions).max(axis=1, keepdims=True), 1e-300)
    values, gradient, curvature = objective.derivatives(points, rows)
    slope = (gradient * directions).sum(axis=1)
    bend = np.maximum(np.einsum("ri,rij,rj->r", directions, curvature, directions), 1e-300)
    reach, busy = np.ones(len(rows)), np.arange(len(rows))
    moved_by, first_values = np.zeros(len(rows)), values.copy()
    for _ in range(20):
        step = np.clip(slope[busy] / bend[busy], -reach[busy], reach[busy])
        step = np.clip(moved_by[busy] + step, -longest, longest) - moved_by[busy]
        worthwhile = step * slope[busy] > _TOLERANCE / 10 + 1e-4 * (values - first_values)[busy]
        busy, step = busy[worthwhile], step[worthwhile]
        if not busy.size:
            break
        trial = points[busy] + step[:, None] * directions[busy]
        trial = np.clip(trial, -objective.limits, objective.limits)
        value, gradient, _ = objective.derivatives(trial, rows[busy])
        new_slope, better = (gradient * directions[busy]).sum(axis=1), value > values[busy]
        secant = (slope[busy] - new_slope) / step
        bend[busy] = np.where((secant > 0) & np.isfinite(value), secant, bend[busy])
        reach[busy] = np.where(better, reach[busy], np.abs(step) / 3)
        moved = busy[better]
        moved_by[moved] += step[better]
        points[moved], values[moved], slope[moved] = trial[better], value[better], new_slope[better]
    return points, values
