"""Many fits of the same data, ranked."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ...text import as_html
from ..data.series import Array, Data
from ..errors import InputError, PluginError
from ..models.formula_mistakes import raised
from ..plugins.registry import available, find, owner
from ..results import on_demand
from ..results.effort import Effort
from ..results.fit import Fit, Measure
from ..results.ranking import Ranking, rank, resolve
from ..statement import Statement, coded, stated
from . import recommendation
from .predictive import Predictive

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_FORECASTER = "calibrated"
_CLOSE = 4.0


@dataclass(frozen=True)
class DataCheck:
    """A test of the data as such: `function(data)` gives a warning to show first, or None."""

    name: str
    function: Callable[[Data], str | None]


@dataclass(frozen=True)
class Forecaster:
    """A way to predict: `function(comparison, effort)` gives a `Predictive`.

    `effort` is the covariates to come, as the queries of a `Fit` take them.
    """

    name: str
    function: Callable[[Comparison, Effort], Predictive]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Fits of one data set, best first, with a score for each. Made by `compare` and `load`."""

    data: Data
    fits: tuple[Fit, ...]
    scores: tuple[float | None, ...]
    rank_by: str
    options: Mapping[str, Any]  # the arguments of `compare` that give these fits
    notes: tuple[Statement, ...] = ()  # on how the comparison was made
    # The kernel knows no file format: the module that defines the saved one supplies this.
    _write: ClassVar[Callable[[Comparison, str | os.PathLike[str]], None]]

    @property
    def best(self) -> Fit:
        """The recommended fit. Raises `InputError` if every fit failed."""
        if (fit := self.fits[0]).status == "failed":
            why = f"For {fit.label}: {fit.reason}."
            raise InputError(f"No model could be fitted to {self.data.name}. {why}")
        return fit

    @property
    def warnings(self) -> list[Statement]:
        """What is amiss with the data whatever the model, such as a lack of growth."""
        checks = [item for item in available("measures").values() if isinstance(item, DataCheck)]
        found = [warning for check in checks if (warning := check.function(self.data))]
        return stated(found, "data.check", "warning")

    @property
    def sentences(self) -> list[Statement]:
        """The recommended model, and the defects that remain, in words."""
        return self._verdict()[1]

    @property
    def one_model(self) -> bool:
        """Whether all fits share one hazard. Answers are then its own, and not a prediction's."""
        return len({fit.hazard for fit in self.fits}) == 1

    def _verdict(
        self, forecaster: str | None = None, level: float | None = None
    ) -> tuple[dict[str, Any], list[Statement]]:
        """The `remaining` entry of JSON, and the sentences."""
        best = self.fits[0]
        words = [recommendation.choice(self.fits, self.scores[0], self.rank_by)]
        own = self.one_model or best.model.convention != "exact" or not available("forecasters")
        if best.status == "failed" or (own and forecaster is None):
            lower, upper = best.remaining_interval or (None, None)
            left = {"estimate": best.remaining, "lower": lower, "upper": upper}
            return left | {"level": best._level}, words + recommendation.own_remaining(self.fits)
        level = level or 0.9
        found = predict(self, forecaster).remaining(level)
        return asdict(found) | {"level": level}, [*words, found.as_remaining(self.data, level)]

    @property
    def doubts(self) -> list[Statement]:
        """Sentences on what limits trust in the recommendation."""
        return recommendation.doubts(self.fits)

    def rivals(self, fit: Fit | None = None) -> list[Fit]:
        """The other fits that the data support about as well as `fit`, by default the best.

        Their AIC or their AICc is at most 4 above its own.
        """
        fit = fit or self.best
        most = _criteria(fit) + _CLOSE
        return [x for x in self if x is not fit and (_criteria(x) <= most).any()]

    def ranked(
        self,
        rank_by: str | Measure | Ranking | None = None,
        weights: Mapping[str, float] | None = None,
    ) -> Comparison:
        """The same fits in another order. `weights` alone mean the first ranking that takes any."""
        ranking, used = resolve(rank_by, weights)
        if any(item.holdout for item in used):
            on_demand.prepare(self.fits, "holdout")
        fits, scores = rank(self.fits, ranking, used)
        options = {**self.options, "rank_by": ranking.name, "weights": dict(weights or {}) or None}
        return Comparison(self.data, tuple(fits), tuple(scores), ranking.name, options, self.notes)

    def table(
        self,
        top: int | None = None,
        measures: Sequence[str] | None = None,
        *,
        intervals: bool = False,
    ) -> pd.DataFrame:
        """A row for each fit, or for the `top` ones, with every measure or those named.

        `intervals` adds the profile limits of ω and the remaining defects, which take longer.
        """
        import pandas as pd

        rows = []
        for record in self._records(top, measures, intervals):
            record["covariates"] = ", ".join(record["covariates"])
            for name in ("omega", "remaining") if intervals else ():
                limits = record.pop(f"{name}_interval") or {}
                record |= {f"{name}_{side}": limits.get(side) for side in ("lower", "upper")}
            rows.append(record)
        table = pd.DataFrame(rows, index=pd.RangeIndex(1, len(rows) + 1, name="rank"))
        words = ("hazard", "family", "covariates", "status", "reason")
        return table.astype({name: float for name in table.columns if name not in words})

    def to_dict(self) -> dict[str, Any]:
        """Everything, as `covrel fit --format json` prints it, but with inf kept."""
        return self._document(*self._verdict())

    def _document(self, remaining: dict[str, Any], sentences: list[Statement]) -> dict[str, Any]:
        on_demand.prepare(self.fits, "errors")
        on_demand.prepare(self.fits, "intensity")
        records = self._records(None, None, intervals=True)
        for record, fit in zip(records, self.fits, strict=True):
            record |= {"unbounded": fit.remaining == math.inf, "parameters": fit.parameters}
            record |= fit._current()
        words = {"warnings": self.warnings, "sentences": sentences, "doubts": self.doubts}
        words["notes"] = list(self.notes)
        about = {"data": describe_data(self.data), "options": dict(self.options)}
        figures = {"level": self.fits[0]._level, "remaining": remaining, "fits": records}
        return {**about, **figures, **words, "statements": coded(**words)}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the data, options and fits to a JSON file that `load` opens without refitting.

        Args:
            path: The file, which is replaced whole or not at all.

        Raises:
            InputError: If it cannot be written.
        """
        Comparison._write(self, path)

    def _records(
        self, top: int | None, measures: Sequence[str] | None, intervals: bool
    ) -> list[dict[str, Any]]:
        fits, saved = self.fits[:top], self.fits[0]._details.get("measures", {})
        known = {n: item for n, item in available("measures").items() if isinstance(item, Measure)}
        if measures is None:
            named = (self.rank_by, *(self.options.get("weights") or ()))
            unasked = {n for n, item in known.items() if not item.by_default and n not in named}
            names = [name for name in known | dict.fromkeys(saved) if name not in unasked]
        else:
            names = [name if name in saved else find("measures", name).name for name in measures]
        if any(known[name].holdout for name in names if name in known):
            on_demand.prepare(fits, "holdout")
        if intervals:
            on_demand.prepare(fits, "profiles")
        records = []
        for fit, score in zip(fits, self.scores, strict=False):
            record: dict[str, Any] = {
                "hazard": fit.hazard,
                "family": fit.family,
                "covariates": list(fit.covariates),
                "status": fit.status,
                "score": score,
                **{name: _measured(fit, name, known) for name in names},
                "omega": fit.omega,
                "remaining": fit.remaining,
                "dispersion": fit.dispersion,
            }
            for name in ("omega_interval", "remaining_interval") if intervals else ():
                limits = getattr(fit, name)
                record[name] = limits and {"lower": limits[0], "upper": limits[1]}
            records.append(record | {"reason": fit.reason})
        return records

    def __iter__(self) -> Iterator[Fit]:
        return iter(self.fits)

    def __len__(self) -> int:
        return len(self.fits)

    def __repr__(self) -> str:
        return f"<Comparison of {len(self)} fits of {self.data.name}, best {self.fits[0].label}>"

    def _repr_html_(self) -> str:
        words = [*self.warnings, *self.sentences, *self.doubts]
        shown = ["hazard", "covariates", "status", "score", "llf", self.rank_by, "bic", "psse"]
        table = self.table(10).rename(columns={"remaining": "own remaining"})
        return as_html(words, table.filter([*dict.fromkeys(shown), "own remaining"]))


def predict(
    comparison: Comparison, forecaster: str | Forecaster | None = None, *, effort: Effort = None
) -> Predictive:
    """Predict what is to come. The same input gives the same paths.

    Args:
        comparison: The fits, from `compare` or `load`.
        forecaster: One that is installed, by name; by default "calibrated".
        effort: The covariates to come: a rule or a plan, as the queries of a `Fit` take it.

    Returns:
        Paths of the failure rate, to ask about any horizon at any level.

    Raises:
        InputError: If the forecaster is unknown or at fault, or the effort is not valid.
    """
    if not isinstance(comparison, Comparison):
        raise InputError("A prediction needs a Comparison. Pass the data to compare first.")
    chosen = find("forecasters", forecaster or DEFAULT_FORECASTER)
    try:
        with np.errstate(all="ignore"):
            future = chosen.function(comparison, effort)
        if not isinstance(future, Predictive):
            raise PluginError(f"Return Predictive(data, rates), not {type(future).__name__}.")
    except Exception as error:
        if type(error) is InputError:
            raise
        why = error if isinstance(error, PluginError) else f"It {raised(error)}."
        of = f" of plugin {plugin}" if (plugin := owner(chosen)) else ""
        raise PluginError(f"Forecaster '{chosen.name}'{of} failed. {why}") from error
    statements = stated(future.statements, "plugin.text", "doubt")
    return replace(future, statements=statements, forecaster=chosen.name)


def _criteria(fit: Fit) -> Array:
    return np.array([fit.aic, fit.aicc], float)  # NaN where there is none, which is never close


def _measured(fit: Fit, name: str, known: Mapping[str, Measure]) -> float | None:
    """A faulty measure leaves its column empty, and the verdict says why."""
    if name not in known:
        return fit._details.get("measures", {}).get(name)
    try:
        return fit.measure(name)
    except PluginError as error:
        fit._details.setdefault("faults", {})[name] = str(error)
        return None


def describe_data(data: Data) -> dict[str, Any]:
    """The `data` entry of every JSON output."""
    plain = {name: getattr(data, name) for name in ("name", "kind", "n", "failures")}
    return plain | {"covariates": list(data.covariates), "unit": data.clock.unit}
