"""Starting points, found by trying a spread of the hazard's parameters on the data."""

from __future__ import annotations

import functools

import numpy as np

from .._data.series import Array
from .objective import Space

STARTS = 4


@functools.cache
def _spread(dimensions: int) -> Array:
    """Evenly scattered points in [−1, 1], from the generalised golden ratio."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    steps = ratio ** -np.arange(1.0, dimensions + 1)
    count = min(24 * 5 ** max(dimensions - 1, 0), 600)
    return 2 * ((0.5 + np.arange(count)[:, None] * steps) % 1) - 1


def screen(space: Space) -> Array:
    """A few good points that lie well apart, with every β at 0. The plainest comes first."""
    family, size = space.family, space.size
    unit = _spread(size)
    candidates = np.zeros((len(unit), len(space.limits)))
    # Denser near the middle, where most maxima lie.
    candidates[:, :size] = family.reach * unit * (0.4 + 0.6 * np.abs(unit))
    for j, (domain, axis) in enumerate(
        zip(family.hazard.domains.values(), family.axes, strict=True)
    ):
        if np.isinf(axis.lower) and np.isinf(axis.upper):
            candidates[:, j] *= 0.6  # an arsinh coordinate grows on both sides
        if domain.start is not None and domain.start > axis.lower:
            candidates[0, j] = axis.position(np.array(domain.start))
    candidates = np.clip(candidates, -space.limits, space.limits)
    values = space.likelihood(candidates)[0]
    chosen = []
    for _ in range(STARTS if size > 1 else 2):
        best = int(values.argmax())
        if values[best] == -np.inf:
            break
        chosen.append(best)
        distance = np.abs(candidates - candidates[best]).max(axis=1)
        values = np.where(distance < 0.35 * family.reach, -np.inf, values)
    if 0 not in chosen:
        chosen.append(0)
    return candidates[chosen]
