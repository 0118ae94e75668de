"""The parts of a fit that are computed only when wanted, for many fits at once where possible."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from typing import Any

from ..fitting.batch import Batch
from ..fitting.covariance import standard_errors
from ..fitting.estimate import Estimate
from ..fitting.profile import profile_intervals
from ..fitting.search import estimate
from ..plugins.parallel import Progress, run_all
from ..plugins.registry import available
from .curve import Curve
from .estimated import Estimated
from .residuals import judge


def _summaries(fits: Sequence[Estimated]) -> list[dict[str, Any]]:
    return [{"remaining": _remaining(fit), **judge(fit)} for fit in fits]


def _remaining(fit: Estimated) -> float | None:
    left, index = Curve.remaining.fget(fit), fit._family.fault_count  # type: ignore[attr-defined]
    total = "omega" if index is None else fit.model.parameter_names[index]
    return math.inf if left is not None and fit._estimate.limits.get(total) == math.inf else left


def _errors(fits: Sequence[Estimated]) -> list[list[float] | None]:
    if fits[0].estimator.objective != "likelihood":
        return [None] * len(fits)
    return list(standard_errors(_batch(fits), [fit._estimate for fit in fits]))


def _profiles(fits: Sequence[Estimated]) -> list[dict[str, list[float] | None]]:
    if fits[0].estimator.objective != "likelihood":
        return [_NOTHING["profiles"]] * len(fits)
    # Any estimator of the likelihood gives the same profile, so the fastest serves.
    estimator = available("estimators").get(DEFAULT_ESTIMATOR, fits[0].estimator)
    return profile_intervals(_batch(fits), [fit._estimate for fit in fits], estimator)


def _holdouts(fits: Sequence[Estimated]) -> list[Estimate | None]:
    data, kept = fits[0].data, fits[0].data.n - fits[0].holdout
    if not 0 < kept < data.n or data.times[kept - 1] <= 0:
        return [None] * len(fits)
    return list(estimate([fit.model for fit in fits], data.first(kept), fits[0].estimator))


def _batch(fits: Sequence[Estimated]) -> Batch:
    return Batch([fit.model for fit in fits], fits[0].data)


DEFAULT_ESTIMATOR = "newton"
_COMPUTE: dict[str, Callable[[Sequence[Estimated]], list[Any]]] = {
    "summary": _summaries,
    "errors": _errors,
    "profiles": _profiles,
    "holdout": _holdouts,
}
_NOTHING: dict[str, Any] = {  # for a failed fit
    "summary": {"remaining": None, "dispersion": None, "lag": None},
    "errors": None,
    "profiles": {"omega": None, "remaining": None},
    "holdout": None,
}


def _compute(name: str, fits: Sequence[Estimated]) -> list[Any]:
    return _COMPUTE[name](fits)


def prepare(
    fits: Iterable[Estimated],
    name: str,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> None:
    """Compute one detail for the fits, all of the same data, that still lack it."""
    lacking = [fit for fit in fits if name not in fit._details and fit.status != "failed"]
    lacking.sort(key=lambda fit: (fit.hazard, fit.covariates))
    groups = [list(group) for _, group in itertools.groupby(lacking, lambda fit: fit.hazard)]
    results = run_all(_compute, [(name, group) for group in groups], executor, progress)
    for group, values in zip(groups, results, strict=True):
        for fit, value in zip(group, values, strict=True):
            fit._details[name] = value


def get(fit: Estimated, name: str) -> Any:
    if fit.status == "failed":
        return _NOTHING[name]
    if name not in fit._details:
        fit._details[name] = _compute(name, [fit])[0]
    return fit._details[name]
