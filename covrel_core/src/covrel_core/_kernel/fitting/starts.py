"""Starting points: the hazard's own, or the best of a spread of its parameters."""

import functools

import numpy as np

from ..data.series import Array
from ..errors import PluginError
from ..models.hazard import Starts
from .batch import Batch
from .estimate import Estimate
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
    """A few good points that lie well apart, with every β at 0: any hint, then the best."""
    family, size = space.family, space.size
    unit = _spread(size)
    candidates = np.zeros((len(unit), len(space.limits)))
    # Denser near the middle, where most maxima lie. The first is the middle itself.
    candidates[:, :size] = family.reach * unit * (0.4 + 0.6 * np.abs(unit))
    chosen = []
    for j, domain in enumerate(family.hazard.domains.values()):
        axis = family.axes[j]
        if np.isinf(axis.lower) and np.isinf(axis.upper):
            candidates[:, j] *= 0.6  # an arsinh coordinate grows on both sides
        hint = domain.start(family.data) if callable(domain.start) else domain.start
        if hint is not None and axis.lower < hint < axis.upper:
            candidates[0, j], chosen = axis.position(np.array(hint)), [0]
    candidates = np.clip(candidates, -space.limits, space.limits)
    values = space.likelihood(candidates)[0]
    # A start this far behind the best is on a slope that leads nowhere new.
    values = np.where(values < values.max() - 10 - 0.5 * space.failures, -np.inf, values)
    middle = [0] if values[0] > -np.inf else []
    for _ in range(STARTS if size > 1 else 2):
        best = int(values.argmax())
        if values[best] == -np.inf:
            break
        chosen.append(best)
        distance = np.abs(candidates - candidates[best]).max(axis=1, initial=0)
        values = np.where(distance < 0.35 * family.reach, -np.inf, values)
    return candidates[list(dict.fromkeys(chosen + middle)) or [0]]


def supplied(batch: Batch, starts: Starts, simpler: Estimate, columns: list[int]) -> Array:
    """The hazard's own starts for the model in `columns`, with the β of the one it contains."""
    space = batch.space
    if simpler.status == "failed":
        return screen(batch.coarse or space)
    theta = np.asarray(starts(batch.data, simpler.theta), float)
    if theta.shape[1:] != (space.size,):
        raise PluginError(f"its `starts` must give one or more rows of {space.size} parameters.")
    beta = np.zeros((len(theta), len(space.limits)))
    beta[:, columns[space.size :]] = simpler.beta or 0
    return space.position(theta, beta[:, space.size :])
