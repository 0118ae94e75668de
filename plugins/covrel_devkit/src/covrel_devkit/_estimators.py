"""Checks of estimators."""

from __future__ import annotations

from dataclasses import replace

import covrel_core as cr
import numpy as np

from . import _samples

_SHORTFALL = 0.01


def _search(estimator: cr.Estimator, sample: _samples.Sample) -> tuple[cr.Objective, np.ndarray]:
    """The objective of a batch of models, and the points that the estimator finds for it."""
    seen: list[cr.Objective] = []

    def keep(objective: cr.Objective) -> cr.Search:
        seen.append(objective)
        return cr.Search(objective.starts)

    any_order = cr.Measure("size", lambda fit: fit.parameter_count, "lower")
    spy = replace(estimator, function=keep)
    cr.compare(sample.data, [sample.hazard], estimator=spy, rank_by=any_order)
    objective, starts = seen[0], seen[0].starts.copy()
    try:
        search = estimator.function(objective)
    except Exception as error:
        raise cr.PluginError(
            f"on {sample.about} it raised {type(error).__name__}: {error}. It must cope with many "
            "rows, with coordinates that are not free, and with the value −inf."
        ) from error
    if not isinstance(search, cr.Search) or np.shape(search.points) != starts.shape:
        raise cr.PluginError(
            "it must return Search(points), with a row of points for each row of objective.starts."
        )
    if not np.array_equal(objective.starts, starts):
        raise cr.PluginError("it changes objective.starts. Work on a copy.")
    if np.isnan(search.points).any():
        raise cr.PluginError(f"on {sample.about} it gives NaN. Where a row fails, keep its start.")
    return objective, np.clip(search.points, -objective.limits, objective.limits)


def runs(estimator: cr.Estimator) -> None:
    """Every kind of data gets a point for each start."""
    for sample in _samples.every():
        _search(estimator, sample)


def maximises(estimator: cr.Estimator) -> None:
    """A general-purpose optimiser cannot improve on what it finds for any model."""
    for sample in _samples.regular():
        objective, points = _search(estimator, sample)
        values = objective.value(points)
        for model in np.unique(objective.models):
            row = int(np.where(objective.models == model, values, -np.inf).argmax())
            best = _polished(objective, points[row], row)
            if not values[row] >= best - _SHORTFALL or not np.isfinite(values[row]):
                raise cr.PluginError(
                    f"on {sample.about} it stops at {values[row]:.3f}, short of {best:.3f}. The "
                    "objective is to be maximised, in every row: check the sign, allow more "
                    "steps, or tighten the tolerance."
                )


def _polished(objective: cr.Objective, point: np.ndarray, row: int) -> float:
    from scipy.optimize import minimize

    def downhill(at: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient, _ = objective.derivatives(at[None], [row])
        return -value[0], -gradient[0]

    starts = (point, objective.starts[row])
    return max(-minimize(downhill, start, jac=True, method="BFGS").fun for start in starts)


def repeatable(estimator: cr.Estimator) -> None:
    first, second = (_search(estimator, _samples.regular()[1])[1] for _ in range(2))
    if not np.array_equal(first, second):
        raise cr.PluginError(
            "the same data gave two different results. Seed any random numbers inside the "
            "function, and keep nothing between calls."
        )


CHECKS = {"runs": runs, "maximises": maximises, "repeatable": repeatable}
