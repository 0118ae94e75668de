"""Models that differ only in their covariates, laid out as rows of one space."""

import copy
import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..data.series import Array, Data
from ..errors import PluginError
from ..models.family_choice import bind
from ..models.model import Model
from .estimate import Estimate
from .objective import Estimator, Objective, Search, Space, Stack

# Along a direction with less information than this, the likelihood is level to within about
# 0.00005 all the way to the limit.
FLAT = 1e-4


class EstimatorFault(PluginError):
    """The estimator is at fault, and not the hazard."""


class Batch:
    def __init__(self, models: Sequence[Model], data: Data) -> None:
        self.models, self.data = list(models), data
        pool = [name for name in data.covariates if any(name in m.covariates for m in models)]
        self.space = Space(bind(replace(models[0], covariates=tuple(pool)), data))
        self.family, size = self.space.family, self.space.size
        # For each model, the coordinates of its parameters.
        self.columns = [
            [*range(size), *(size + pool.index(name) for name in model.covariates)]
            for model in models
        ]
        self.free = np.zeros((len(models), size + len(pool)), bool)
        for row, columns in zip(self.free, self.columns, strict=True):
            row[columns] = True

    @functools.cached_property
    def coarse(self) -> Space | None:
        """For long data, a cheap approximation at β = 0."""
        family = self.family.coarse()
        return None if family is None else Space(family, self.space.spreads)

    def positions(self, estimates: Sequence[Estimate]) -> Array:
        values = np.zeros(self.free.shape)
        for row, columns, estimate in zip(values, self.columns, estimates, strict=True):
            row[columns] = estimate.theta + estimate.beta
        return self.space.position(values[:, : self.space.size], values[:, self.space.size :])

    def objective(self, points: Array, squares: bool = False) -> Objective:
        """The objective with one row for each model."""
        return Objective(points, self.free, np.arange(len(points)), self.space, _squares=squares)


def joined(batches: Sequence[Batch]) -> Batch:
    """Batches of the same models, on counts with one time axis, as one."""
    if len(batches) == 1:
        return batches[0]
    whole, count = copy.copy(batches[0]), len(batches)
    whole.space = Stack([batch.space for batch in batches for _ in batch.models])
    whole.models, whole.columns = whole.models * count, whole.columns * count
    whole.free, whole.space.screened = np.tile(whole.free, (count, 1)), {}
    for batch in batches:
        batch.space.screened = whole.space.screened
    return whole


def maximise(estimator: Estimator, objective: Objective) -> tuple[Array, Array, Search]:
    """Each model's best row and its value, and the search, with its points made admissible."""
    with np.errstate(all="ignore"):
        search = estimator.function(objective)
    if not isinstance(search, Search) or np.shape(search.points) != objective.starts.shape:
        raise EstimatorFault(
            f"estimator '{estimator.name}' must return Search(points), with a row of points for "
            "each row of objective.starts."
        )
    points = np.clip(search.points, -objective.limits, objective.limits)
    points = np.where(objective.free, points, objective.starts)
    values = objective.value(points)
    order = np.lexsort((-values, objective.models))
    best = order[np.unique(objective.models[order], return_index=True)[1]]
    return best, values[best], Search(points, search.paths)
