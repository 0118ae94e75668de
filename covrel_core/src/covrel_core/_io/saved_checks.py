"""Finds damage and edits in a saved analysis of format 1, which has no checksum."""

import contextlib
import functools
import json
import math
from collections import Counter
from collections.abc import Callable
from importlib import resources

import numpy as np

from .._kernel.errors import PluginError
from .._kernel.fitting.identifiability import redundancy
from .._kernel.fitting.objective import Space
from .._kernel.models.model import Model
from .._kernel.prediction.comparison import Comparison
from .._kernel.results import on_demand
from .._kernel.results.fit import Fit


@functools.cache
def field_check() -> Callable[[object], object]:
    """A function that raises `ValueError` at the first field that is missing or mistyped."""
    import fastjsonschema

    schema = resources.files(__package__) / "saved_format1.schema.json"
    return fastjsonschema.compile(json.loads(schema.read_bytes()))


def check_fits(comparison: Comparison) -> None:
    """Raises `ValueError` unless the fits are those of the data and the options."""
    data, options, first = comparison.data, comparison.options, comparison.fits[0]
    data.clock.date(data.end)  # fails if the unit is none of the calendar's
    with contextlib.suppress(PluginError):  # what a missing plugin made cannot be checked
        data.known_at(data.n)
    named = list(data.covariates) if options["covariates"] is None else options["covariates"]
    base, transform = first.model.hazard, options["transform"]
    pool = {name for name in named if not redundancy(Model(base, (name,), transform), data)}
    rows = data.n - 9 * data.n // 10 if options["holdout"] is None else options["holdout"]
    counts = Counter(fit.hazard for fit in comparison.fits)
    _require(set(options["hazards"] or counts) == set(counts), "the fits have other hazards")
    for fit in comparison.fits:
        offered = pool if fit.model.takes_covariates(data) else set()
        subsets = 2 ** len(offered) if options["subsets"] else 1
        _require(
            all(options[x] == getattr(fit.model, x) for x in ("transform", "convention", "link"))
            and options["family"] in (None, fit.family)
            and (options["estimator"], rows) == (fit.estimator.name, fit.holdout)
            and options["rank_by"] == comparison.rank_by
            and (offered >= set(fit.covariates) if subsets > 1 else offered == set(fit.covariates))
            and (counts[fit.hazard] == subsets or subsets > 256),  # those were searched stepwise
            f"{fit.label} was fitted with other options or covariates",
        )
        if fit.status != "failed":
            with contextlib.suppress(PluginError), np.errstate(all="ignore"):
                _check_figures(fit)


def _check_figures(fit: Fit) -> None:
    details, size = fit._details, len(fit.model.parameter_names)
    lists = [(details["errors"], size + 1), *((step, size) for step in fit._estimate.path or ())]
    for found in (fit._estimate, details.get("holdout")):
        if found and found.status != "failed":
            lists += [(found.theta + found.beta, size), (found.beta, len(fit.covariates))]
    _require(all(x is None or len(x) == n for x, n in lists), f"{fit.label} lacks figures")
    _require((fit.status == "boundary") == bool(fit._estimate.limits), "a status is wrong")
    stale = f"the figures of {fit.label} are not those of these data"
    for name in details.get("measures", {}).keys() & {"llf", "aic", "aicc"}:
        _require(_agree(details["measures"][name], getattr(fit, name)), stale)
    at, total = fit._parameters, fit.data.failures
    (best,), (log_b,) = Space(fit._family).likelihood_of(at.theta, at.beta)
    excess = at.log_omega[0] + log_b - math.log(total)  # 0 at the most likely ω
    _require(_agree(fit.llf, best + total * (excess - np.expm1(excess))), stale)
    _require(fit.estimator.objective == "squares" or abs(excess) < 1e-5, stale)
    _require(_agree(fit.remaining, on_demand.SUMMARY.compute([fit])[0]["remaining"]), stale)


def _agree(saved: float | None, found: float | None) -> bool:
    if saved is None or found is None:
        return saved is found
    return math.isclose(saved, found, rel_tol=1e-7, abs_tol=1e-4)


def _require(holds: bool, complaint: str) -> None:
    if not holds:
        raise ValueError(complaint)
