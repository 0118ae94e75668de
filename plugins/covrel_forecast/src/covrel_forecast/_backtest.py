"""`backtest`: forecasts from earlier points of the data, scored against what then happened."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, dataclass
from datetime import date
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from covrel_core import (
    Comparison,
    Data,
    Fit,
    InputError,
    PluginError,
    Prediction,
    Statement,
    available,
    compare,
    predict,
    run_all,
)
from covrel_core.text import as_html

from ._forecast import by_severity, check_level, data_of
from ._one_model import own_figures
from ._result import date_of
from ._schedule import (
    MOST_STEPS,
    Effort,
    Horizon,
    Schedule,
    check_steps,
    in_steps,
    schedule_for,
    usual_step,
)
from ._scoring import METHODS, OWN, scores, summarise, verdict

if TYPE_CHECKING:
    import pandas as pd

_FEWEST_ROWS = 3  # to fit to
_AHEAD = 0.2  # the default horizon, as a share of all the rows


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """How each forecaster would have forecast `data`. Made by `backtest`."""

    data: Data
    level: float
    sentences: Sequence[Statement]
    doubts: Sequence[Statement]
    _cases: pd.DataFrame

    def table(self) -> pd.DataFrame:
        """A row for each forecaster: its mean error, coverage and mean interval score."""
        return summarise(self._cases)

    def cases(self) -> pd.DataFrame:
        """A row for each cut and forecaster: the forecast of the total, the outcome, and the scores."""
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
    horizon: Horizon = None,
    *,
    level: float = 0.9,
    effort: str | None = None,
    step: float | str | None = None,
    cuts: int = 4,
    forecaster: str | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Backtest:
    """Score every installed forecaster: refit at earlier points, and forecast what then came.

    Args:
        source: Data. A `Comparison` or a `Fit` brings its options, and none of its estimates.
        horizon: A number of steps, or a length such as "4w"; by default a fifth of the rows.
        level: The chance that an interval holds the outcome.
        effort: A rule for the covariates to come, as in `forecast`.
        step: The length of a step, for failure times.
        cuts: The number of points, from half of the rows on.
        forecaster: The one that comes first, and that the sentences judge.
        executor: Where the cuts are fitted.
        progress: Called as they finish.
        **options: Those of `compare`.

    Returns:
        The scores by forecaster, each case, sentences and doubts.

    Raises:
        InputError: If an argument is not valid, or the data are too few.
    """
    import pandas as pd

    data = data_of(source)
    check_level(level)
    step = data.clock.length(step) if isinstance(step, str) else step
    if isinstance(horizon, str | date):
        horizon, length = in_steps(data, horizon, step)
        step = step if data.kind == "counts" else length or usual_step(data)
    check_steps(horizon, step)
    if forecaster not in (None, *(names := available("forecasters"))):
        raise InputError(f"Unknown forecaster '{forecaster}'. Choose from: {', '.join(names)}.")
    if not (isinstance(cuts, Integral) and cuts >= 1):
        raise InputError("The number of cuts must be a whole number above 0.")
    if not isinstance(effort, str | None):
        raise InputError("A backtest takes a rule for the effort, such as known, and no plan.")
    if step is not None and data.kind == "counts":
        raise InputError("A backtest of counts goes by their intervals. Leave out --step.")
    options = _options_of(source) | options
    places = _places(data, horizon, cuts)
    tasks = [(data, cut, horizon, step, effort, level, forecaster, options) for cut in places]
    results = [x for part in run_all(_one_cut, tasks, executor, progress) for x in part]
    skipped = [x for x in results if isinstance(x, Statement)]
    if not (rows := [x for x in results if isinstance(x, dict)]):
        raise InputError(f"{data.name} cannot be backtested. {skipped[-1]}")
    cases = pd.DataFrame(rows)
    said = by_severity([*skipped, *verdict(cases, data, level, effort)])
    return Backtest(data, level, said["sentences"], said["doubts"], cases)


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
    first: str | None,
    options: Mapping[str, Any],
) -> list[dict[str, Any] | Statement]:
    """A row for each forecaster, and why any or all are left out."""

    def left_out(why: str) -> Statement:
        return Statement("backtest.skipped", f"The cut after row {cut} is left out: {why}", "doubt")

    if not whole.cumulative[cut - 1] or not whole.times[cut - 1]:
        return [left_out("there is nothing to fit before it.")]
    data = whole.first(cut)
    if (schedule := _schedule(whole, data, horizon, step, effort)) is None:
        return [left_out("less than one step follows it.")]
    if (options.get("holdout") or 0) >= cut:
        options = {**options, "holdout": None}
    comparison = compare(data, **options)
    if (best := comparison.fits[0]).status == "failed":
        return [left_out(f"no model could be fitted. For {best.label}: {best.reason}.")]
    actual = int(schedule.actual(whole).sum())
    place: dict[str, Any] = {"cut": cut, "time": data.end}
    place |= {"date": date_of(data, data.end)} if data.clock.origin else {}
    place |= {"horizon": len(schedule.lengths), "end": float(schedule.edges[-1])}
    usual = data.failures * float(schedule.elapsed[-1])
    # One model's own forecast takes the place of the default one, as it does in `forecast`.
    methods = {OWN: METHODS["calibrated"], **METHODS, "calibrated": "calibrated"}
    methods = methods if comparison.one_model and first is None else METHODS
    found: list[dict[str, Any] | Statement] = []
    names = [first] if first else [OWN] if OWN in methods else []
    for name in dict.fromkeys([*names, *available("forecasters")]):
        try:
            total = _total(name, comparison, schedule, level)
        except PluginError as error:
            found.append(Statement("plugin.fault", str(error), "doubt"))
            continue
        model = best.label if name in (OWN, "best-model") else None
        about = {"method": methods.get(name, name), "forecaster": name, "model": model}
        outcome = {"actual": actual, **scores(total, actual, level, usual)}
        found.append({**place, **about, **asdict(total), **outcome})
    return found


def _total(name: str, comparison: Comparison, schedule: Schedule, level: float) -> Prediction:
    if name == OWN:
        return Prediction(*own_figures(comparison.best, schedule, level, None).totals[:, -1])
    future = predict(comparison, name, effort=schedule.effort_by_step)
    return future.failures(schedule.edges[-1], level=level)
