"""`backtest`: forecasts from earlier points of the data, scored against what then happened."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from covrel_core import Comparison, Data, Fit, InputError, compare, run_all

from ._combine import columns, gather
from ._forecast import check_level, data_of, total_of
from ._panel import panel_for
from ._result import as_html, date_of
from ._schedule import MOST_STEPS, Effort, Schedule, check_steps, schedule_for, usual_step
from ._scoring import METHODS, best_model, no_model, scores, summarise, verdict

if TYPE_CHECKING:
    import pandas as pd

_FEWEST_ROWS = 3  # to fit to
_AHEAD = 0.2  # the default horizon, as a share of all the rows


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """How three methods would have forecast `data`. Made by `backtest`."""

    data: Data
    level: float
    sentences: Sequence[str]
    doubts: Sequence[str]
    _cases: pd.DataFrame

    def table(self) -> pd.DataFrame:
        """A row for each method: its mean error, its coverage and its mean interval score."""
        return summarise(self._cases)

    def cases(self) -> pd.DataFrame:
        """A row for each cut and method: the forecast of the total, the outcome, and the scores."""
        return self._cases.copy()

    def to_dict(self) -> dict[str, Any]:
        """Everything, as `covrel backtest --format json` prints it, but with inf kept."""
        return {
            "level": self.level,
            "methods": self.table().reset_index().to_dict("records"),
            "cases": self._cases.to_dict("records"),
            "sentences": list(self.sentences),
            "doubts": list(self.doubts),
        }

    def __repr__(self) -> str:
        return f"<Backtest of {self.data.name}: {self._cases['cut'].nunique()} cuts>"

    def _repr_html_(self) -> str:
        return as_html([*self.sentences, *self.doubts], self.table())


def backtest(
    source: Data | Comparison | Fit,
    horizon: int | None = None,
    *,
    level: float = 0.9,
    effort: str | None = None,
    step: float | None = None,
    cuts: int = 4,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Backtest:
    """Refit at `cuts` points from half of the rows on, and forecast the next `horizon` steps.

    By default the horizon is a fifth of the rows. `effort` is a rule, as in `forecast`. `options`
    are those of `compare`; a `Comparison` or a `Fit` brings its own, and none of its estimates.
    """
    import pandas as pd

    data = data_of(source)
    check_level(level)
    check_steps(horizon, step)
    if not (isinstance(cuts, Integral) and cuts >= 1):
        raise InputError("The number of cuts must be a whole number above 0.")
    if not isinstance(effort, str | None):
        raise InputError("A backtest takes a rule for the effort, such as known, and no plan.")
    if step is not None and data.kind == "counts":
        raise InputError("A backtest of counts goes by their intervals. Leave out --step.")
    options = _options_of(source) | options
    places = _places(data, horizon, cuts)
    tasks = [(data, cut, horizon, step, effort, level, options) for cut in places]
    results = run_all(_one_cut, tasks, executor, progress)
    skipped = [result for result in results if isinstance(result, str)]
    rows = [row for result in results if not isinstance(result, str) for row in result]
    if not rows:
        raise InputError(f"{data.name} cannot be backtested. {skipped[-1]}")
    cases = pd.DataFrame(rows)
    sentences, doubts = verdict(cases, data, level, effort)
    return Backtest(data, level, sentences, [*skipped, *doubts], cases)


def _options_of(source: Data | Comparison | Fit) -> dict[str, Any]:
    """The choices that were made, and nothing that was learnt from the data."""
    if isinstance(source, Comparison):
        hazards = {fit.hazard: fit.model.hazard for fit in source}
        names = source.options.get("hazards")
        return {**source.options, "hazards": names and [hazards.get(x, x) for x in names]}
    if not isinstance(source, Fit):
        return {}
    settings = {name: getattr(source.model, name) for name in ("transform", "convention", "link")}
    return settings | {
        "hazards": [source.model.hazard],
        "covariates": source.covariates,
        "subsets": False,
        "estimator": source.estimator,
    }


def _places(data: Data, horizon: int | None, cuts: int) -> list[int]:
    """The number of rows before each cut."""
    ahead = horizon / data.n if horizon and data.kind == "counts" else _AHEAD
    shares = np.linspace(1 - ahead, min(0.5, 1 - ahead), min(cuts, data.n)).round(9)
    places = {round(share * data.n) for share in shares.tolist()}
    if not (usable := sorted(cut for cut in places if _FEWEST_ROWS <= cut < data.n)):
        remedy = "Give a shorter horizon." if horizon and data.n > _FEWEST_ROWS else ""
        raise InputError(
            f"{data.name} has {data.n} rows, too few for a backtest: it needs {_FEWEST_ROWS} to "
            f"fit, and then the horizon. {remedy}".strip()
        )
    return usable


def _schedule(
    whole: Data, data: Data, horizon: int | None, step: float | None, effort: Effort
) -> Schedule | None:
    """The steps after a cut, as far as they were observed."""
    if whole.kind == "counts":
        wanted, observed = round(_AHEAD * whole.n), whole.n - data.n
    else:
        length = step or usual_step(data)
        wanted = round(_AHEAD * whole.n / data.n * data.end / length)
        observed = math.floor((whole.end - data.end) / length)
    steps = min(horizon or max(wanted, 1), observed, MOST_STEPS)
    return schedule_for(data, steps, step, effort, whole) if steps else None


def _one_cut(
    whole: Data,
    cut: int,
    horizon: int | None,
    step: float | None,
    effort: Effort,
    level: float,
    options: Mapping[str, Any],
) -> list[dict[str, Any]] | str:
    """A row for each method, or why this cut is left out."""
    left_out = f"The cut after row {cut} is left out:"
    if not whole.cumulative[cut - 1] or not whole.times[cut - 1]:
        return f"{left_out} there is nothing to fit before it."
    data = whole.first(cut)
    if (schedule := _schedule(whole, data, horizon, step, effort)) is None:
        return f"{left_out} less than one step follows it."
    if (options.get("holdout") or 0) >= cut:
        options = {**options, "holdout": None}
    comparison = compare(data, **options)
    if (best := comparison.fits[0]).status == "failed":
        return f"{left_out} no model could be fitted. For {best.label}: {best.reason}."
    predictions = (
        total_of(columns(gather(panel_for(comparison, schedule), schedule), level)),
        best_model(best, schedule, level),
        no_model(schedule, level),
    )
    actual = int(schedule.actual(whole).sum())
    place: dict[str, Any] = {"cut": cut, "time": data.end}
    place |= {"date": date_of(data, data.end)} if data.clock.origin else {}
    place |= {"horizon": len(schedule.lengths), "end": float(schedule.edges[-1])}
    usual = data.failures * float(schedule.elapsed[-1])
    return [
        {
            **place,
            "method": method,
            "model": best.label if method == METHODS[1] else None,
            **asdict(prediction),
            "actual": actual,
            **scores(prediction, actual, level, usual),
        }
        for method, prediction in zip(METHODS, predictions, strict=True)
    ]
