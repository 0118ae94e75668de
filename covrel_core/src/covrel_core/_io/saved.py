"""Saved analyses: a versioned JSON file with the data, the options and every fit."""

from __future__ import annotations

import json
import math
import os
from dataclasses import asdict
from datetime import datetime
from importlib import metadata
from typing import Any, NoReturn

from .._kernel.data.clock import Clock
from .._kernel.data.series import Counts, Data, Derivation, Times
from .._kernel.errors import InputError, PluginError
from .._kernel.fitting.estimate import Estimate
from .._kernel.fitting.objective import Estimator
from .._kernel.models import domains
from .._kernel.models.formula_checks import reproduces, sample_of
from .._kernel.models.hazard import Hazard
from .._kernel.models.model import Model
from .._kernel.plugins.registry import available, owner, plugins
from .._kernel.prediction.comparison import Comparison
from .._kernel.results.fit import Fit
from .._kernel.statement import stated
from .files import write_file
from .reading.source import SAVED_MARK, Source

FORMAT = 1


def save(comparison: Comparison, path: str | os.PathLike[str]) -> None:
    comparison.to_dict()  # computes every detail, so that opening the file needs no fitting
    fits, first = comparison.fits, comparison.fits[0]
    document = {
        SAVED_MARK: FORMAT,
        "versions": {"covrel_core": metadata.version("covrel-core")}
        | {plugin.name: plugin.version for plugin in plugins()},
        "data": _dump_data(comparison.data),
        "options": dict(comparison.options),
        "rank_by": comparison.rank_by,
        "notes": comparison.notes,
        "estimator": {"name": first.estimator.name, "objective": first.estimator.objective},
        "holdout": first.holdout,
        "hazards": {fit.hazard: _dump_hazard(fit.model.hazard) for fit in fits},
        "fits": [_dump_fit(*pair) for pair in zip(fits, comparison.scores, strict=True)],
    }
    write_file(path, json.dumps(_encode(document), allow_nan=False, ensure_ascii=False) + "\n")


Comparison._write = save


def load(source: str | os.PathLike[str] | Source) -> Comparison:
    """Open an analysis that `Comparison.save` or `covrel fit --save` wrote, without refitting."""
    source = source if isinstance(source, Source) else Source.open(source)
    if not source.is_saved:
        raise InputError(f"{source.name} is not a saved analysis. Make one with covrel fit --save.")
    try:
        document = json.loads(source.content, object_hook=_decode)
        if document[SAVED_MARK] > FORMAT:
            raise InputError(
                f"{source.name} has format {document[SAVED_MARK]}, and this covrel opens up to "
                f"format {FORMAT}. Upgrade covrel."
            )
        return _load_comparison(document)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, IndexError) as error:
        raise InputError(
            f"{source.name} is a damaged saved analysis ({error!r}). "
            "Fit the data again, with --save."
        ) from None


def _encode(value: Any) -> Any:
    """JSON has no infinity and no NaN, so they are written as {"float": "inf"}."""
    if isinstance(value, dict):
        return {key: _encode(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_encode(item) for item in value]
    return {"float": str(value)} if isinstance(value, float) and not math.isfinite(value) else value


def _decode(entry: dict[str, Any]) -> Any:
    return float(entry["float"]) if entry.get("float") in ("inf", "-inf", "nan") else entry


def _dump_data(data: Data) -> dict[str, Any]:
    derivation, origin = data.derivation, data.clock.origin
    return {
        "kind": data.kind,
        "name": data.name,
        "description": data.description,
        "notes": data.notes,
        "times": data.times.tolist(),
        "counts": data.counts.astype(int).tolist() if data.kind == "counts" else None,
        "end": data.end,
        "covariates": {name: values.tolist() for name, values in data.covariates.items()},
        "unit": data.clock.unit,
        "origin": origin and origin.isoformat(),
        "derivation": derivation and {"reader": derivation.reader, "inputs": derivation.inputs},
    }


def _load_data(entry: dict[str, Any]) -> Data:
    derivation = None
    if saved := entry["derivation"]:
        reader = available("readers").get(saved["reader"])
        function = reader.derive if reader else _Missing(f"the reader '{saved['reader']}'")
        derivation = Derivation(saved["reader"], saved["inputs"], function)
    common: dict[str, Any] = {key: entry[key] for key in ("name", "description", "covariates")} | {
        "notes": tuple(entry["notes"]),
        "clock": Clock(entry["unit"], entry["origin"] and datetime.fromisoformat(entry["origin"])),
        "derivation": derivation,
    }
    if entry["kind"] == "counts":
        return Counts(entry["counts"], entry["times"], **common)
    return Times(entry["times"], entry["end"], **common)


def _dump_hazard(hazard: Hazard) -> dict[str, Any]:
    ranges = {
        name: {"lower": d.lower, "upper": d.upper, "faults": isinstance(d, domains.FaultCount)}
        for name, d in hazard.domains.items()
    }
    about = {"form": hazard.form, "title": hazard.title, "plugin": owner(hazard)}
    return about | {"domains": ranges, "sample": sample_of(hazard)}


def _load_hazard(name: str, entry: dict[str, Any]) -> Hazard:
    installed = available("hazards").get(name)
    if installed and _is_unchanged(installed, entry):
        return installed
    ranges = {
        key: domains.FaultCount() if d["faults"] else domains.Between(d["lower"], d["upper"])
        for key, d in entry["domains"].items()
    }
    formula = _Missing(f"the hazard '{name}', from the plugin {entry['plugin'] or 'that gave it'}")
    if installed:
        formula.message = (
            f"The formula of the hazard '{name}' has changed since the analysis was saved. "
            "Fit the data again."
        )
    formula.__doc__ = entry["title"]
    return Hazard(name, formula, entry["form"], ranges)


def _is_unchanged(hazard: Hazard, entry: dict[str, Any]) -> bool:
    """The saved estimates would give wrong answers in another formula of the same name."""
    if hazard.form != entry["form"] or list(hazard.domains) != list(entry["domains"]):
        return False
    return entry["sample"] is None or reproduces(hazard, entry["sample"])


class _Missing:
    """Stands in for code that is not installed. The saved figures open all the same."""

    def __init__(self, what: str) -> None:
        self.message = f"This needs {what}, which is not installed. Install it."

    def __call__(self, *arguments: Any) -> NoReturn:
        raise PluginError(self.message)


def _dump_fit(fit: Fit, score: float | None) -> dict[str, Any]:
    refit = fit._details.get("holdout")
    return {
        "hazard": fit.hazard,
        "covariates": fit.covariates,
        "transform": fit.model.transform,
        "convention": fit.model.convention,
        "link": fit.model.link,
        "score": score,
        "estimate": asdict(fit._estimate),
        "details": fit._details | ({"holdout": asdict(refit)} if refit else {}),
    }


def _load_comparison(document: dict[str, Any]) -> Comparison:
    data, method = _load_data(document["data"]), document["estimator"]
    hazards = {name: _load_hazard(name, entry) for name, entry in document["hazards"].items()}
    estimator = available("estimators").get(method["name"]) or Estimator(
        method["name"], _Missing(f"the estimator '{method['name']}'"), objective=method["objective"]
    )
    fits = []
    for entry in document["fits"]:
        settings = (entry[key] for key in ("transform", "convention", "link"))
        model = Model(hazards[entry["hazard"]], tuple(entry["covariates"]), *settings)
        details, estimate = entry["details"], Estimate(**entry["estimate"])
        if details.get("holdout"):
            details["holdout"] = Estimate(**details["holdout"])
        sizes = len(estimate.theta + estimate.beta), len(model.parameter_names)
        if estimate.status != "failed" and sizes[0] != sizes[1]:
            raise ValueError(f"{model.label} has {sizes[0]} of its {sizes[1]} parameters")
        fits.append(Fit(model, data, None, estimator, document["holdout"], estimate, details))
    if not fits:
        raise ValueError("it holds no fit")
    scores = tuple(entry["score"] for entry in document["fits"])
    options, notes = document["options"], tuple(stated(document["notes"], "fit.saved_note"))
    return Comparison(data, tuple(fits), scores, document["rank_by"], options, notes)
