"""Finds damage and edits in a saved analysis of format 1, which has no checksum."""

from __future__ import annotations

import contextlib
import math
from collections import Counter
from typing import get_args

import numpy as np

from .._kernel.data.series import Json
from .._kernel.errors import PluginError
from .._kernel.fitting.estimate import Status
from .._kernel.fitting.identifiability import redundancy
from .._kernel.fitting.objective import Space
from .._kernel.models.hazard import Form
from .._kernel.models.model import Model
from .._kernel.prediction.comparison import Comparison
from .._kernel.results import on_demand
from .._kernel.results.fit import Fit

# A tuple holds alternatives, and the key `str` stands for any other key.
_NUMBER, _TEXT, _PAIR = (float, None), (str, None), ([float], None)
_SETTINGS = {"transform": _TEXT, "convention": str, "link": str}
_ESTIMATE = {
    **{"status": get_args(Status), "reason": _TEXT, "llf": _NUMBER, "log_omega": float},
    **{"theta": [float], "beta": [float], "limits": {str: float}, "path": ([[float]], None)},
}
_LAG = {"share": float, "seen": float, "expected": float}
_DETAILS = {
    "summary": {"remaining": _NUMBER, "dispersion": _NUMBER, "lag": (_LAG, None)},
    "profiles": {"omega": _PAIR, "remaining": _PAIR},
    "errors": ([float], None),
}
_OPTIONAL = {"holdout": (_ESTIMATE, None), "measures": {str: _NUMBER}, "faults": {str: str}}
_DATA = {
    **{"kind": ("counts", "times"), "name": str, "description": str, "notes": [str], "unit": str},
    **{"times": [float], "counts": ([int], None), "end": float, "covariates": {str: [float]}},
    **{"origin": _TEXT, "derivation": ({"reader": str, "inputs": dict}, None)},
}
_OPTIONS = {
    **{"hazards": ([str], None), "covariates": ([str], None), "family": _TEXT, "subsets": bool},
    **{"estimator": str, "holdout": _NUMBER, "rank_by": str, "weights": ({str: float}, None)},
}
_HAZARD = {
    **{"form": get_args(Form), "title": str, "plugin": _TEXT},
    "domains": {str: {"lower": float, "upper": float, "faults": bool}},
    "sample": ({"at": [float], "parameters": [float], "values": [float]}, None),
}
_FIT = {"hazard": str, "covariates": [str], "score": _NUMBER, "details": dict, **_SETTINGS}
_DOCUMENT = {
    **{"versions": {str: _TEXT}, "data": _DATA, "options": {**_OPTIONS, **_SETTINGS}},
    **{"rank_by": str, "notes": [str], "holdout": int, "hazards": {str: _HAZARD}},
    "estimator": {"name": str, "objective": ("likelihood", "squares")},
    "fits": [{**_FIT, "estimate": _ESTIMATE}],
}


def check_fields(document: Json) -> None:
    """Raises `ValueError` at the first field that is missing or of the wrong type."""
    _conform(document, _DOCUMENT, "")
    for place, fit in enumerate(document["fits"]):
        wanted = {name: shape for name, shape in _OPTIONAL.items() if name in fit["details"]}
        needed = {} if fit["estimate"]["status"] == "failed" else _DETAILS
        _conform(fit["details"], {**wanted, **needed}, f"/fits/{place}/details")


def _conform(value: object, shape: object, path: str) -> None:
    if isinstance(shape, tuple):
        if value not in shape:
            _conform(value, shape[0], path)
    elif isinstance(shape, list) and isinstance(value, list):
        for place, item in enumerate(value):
            _conform(item, shape[0], f"{path}/{place}")
    elif isinstance(shape, dict) and isinstance(value, dict):
        for key in value if str in shape else shape:
            _require(key in value, f"{path}/{key} is missing")
            _conform(value[key], shape.get(key, shape.get(str)), f"{path}/{key}")
    elif type(value) is not shape and (type(value), shape) != (int, float):
        raise ValueError(f"{path} has the wrong type")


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
            all(options[name] == getattr(fit.model, name) for name in _SETTINGS)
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
    lists = [(x, 2) for x in details["profiles"].values()] + [(details["errors"], size + 1)]
    lists += [(step, size) for step in fit._estimate.path or ()]
    for found in (fit._estimate, details.get("holdout")):
        if found and found.status != "failed":
            lists += [
                (found.theta, len(fit.model.hazard.domains)),
                (found.theta + found.beta, size),
            ]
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
