"""`forecast`: from data or fits to a `Forecast`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
from covrel_core import (
    Comparison,
    Data,
    Fit,
    Forecaster,
    InputError,
    Prediction,
    Statement,
    compare,
    predict,
)

from . import _wording
from ._figures import Figures, predicted
from ._one_model import own_figures
from ._result import Forecast, date_of
from ._schedule import Effort, Horizon, Schedule, check_positive, schedule_for

if TYPE_CHECKING:
    import pandas as pd


def forecast(
    source: Data | Comparison | Fit,
    horizon: Horizon = None,
    *,
    level: float = 0.9,
    effort: Effort = None,
    step: float | str | None = None,
    intensity: float | None = None,
    whole: Data | None = None,
    forecaster: str | Forecaster | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Forecast:
    """Forecast the coming failures, step by step, and the defects that remain.

    Args:
        source: Data, which are then fitted, or their `Comparison`. A `Fit`, or a comparison of
            one hazard, gives that model's own figures.
        horizon: A number of steps, a length such as "4w", or a last day; by default a quarter as
            long as was observed.
        level: The chance that an interval holds the outcome.
        effort: The covariates to come: "constant" (the default), "linear", "exponential", "known"
            (as in `whole`), or a mapping or DataFrame of a value, or a value for each row.
        step: The length of a step; by default an interval, or for failure times a twentieth of
            the time observed.
        intensity: A target in failures per unit of time, to find the steps that it needs.
        whole: The data with their later rows, to set the forecast beside what then happened.
        forecaster: As in `covrel_core.predict`.
        executor: Where any fitting runs.
        progress: Called as it proceeds.

    Returns:
        The totals, a table of the steps, sentences and doubts.

    Raises:
        InputError: If an argument is not valid, or the one model asked for gives no forecast.
    """
    data = data_of(source)
    check_level(level)
    check_positive(intensity, "The target intensity must be a number above 0.")
    schedule = schedule_for(data, horizon, step, effort, whole)
    if not isinstance(source, Comparison | Fit):
        source = compare(data, executor=executor, progress=progress)
    name = None
    if forecaster is None and (isinstance(source, Fit) or source.one_model):
        fit = source if isinstance(source, Fit) else source.fits[0]
        figures = own_figures(fit, schedule, level, intensity)
    elif isinstance(source, Fit):
        raise InputError("A forecaster needs a Comparison, and a Fit gives its own forecast.")
    else:
        future = predict(source, forecaster, effort=schedule.effort_by_step)
        figures, name = predicted(future, schedule, level, intensity), future.forecaster
    table = _table(schedule, figures, whole)
    actual = table["cumulative_actual"].iloc[-1] if "actual" in table else np.nan
    result = Forecast(
        data=data,
        level=level,
        step=schedule.step,
        total=Prediction(*figures.totals[:, -1].tolist()),
        no_failure=float(figures.no_failure[-1]),
        remaining=figures.remaining,
        to_target=figures.to_target,
        actual=None if np.isnan(actual) else int(actual),
        weights=figures.weights,
        dispersion=figures.dispersion,
        sentences=(),
        doubts=(),
        forecaster=name,
        _steps=table,
    )
    warnings = source.warnings if isinstance(source, Comparison) else []
    said = [*warnings, *_wording.statements(result, schedule, intensity), *figures.statements]
    sentences, doubts = by_severity(said)
    return replace(result, sentences=sentences, doubts=doubts)


def by_severity(said: Iterable[Statement]) -> tuple[list[Statement], list[Statement]]:
    """The `sentences` and the `doubts` of a result."""
    once = dict.fromkeys(said)
    return [x for x in once if x.severity == "note"], [x for x in once if x.severity != "note"]


def data_of(source: object) -> Data:
    if isinstance(source, Comparison | Fit):
        return source.data
    if not isinstance(source, Data):
        raise InputError(
            "Give data, a Comparison or a Fit. Pass a file or DataFrame to covrel_core.read first."
        )
    return source


def check_level(level: object) -> None:
    if not (isinstance(level, Real) and 0 < float(level) < 1):
        raise InputError("The level must lie between 0 and 1, such as 0.9.")


def _table(schedule: Schedule, figures: Figures, whole: Data | None) -> pd.DataFrame:
    import pandas as pd

    data, ends = schedule.data, schedule.edges[1:]
    table: dict[str, object] = {"time": ends}
    if data.clock.origin is not None:
        table["date"] = pd.array([date_of(data, end) for end in ends], dtype="datetime64[s]")
    table |= dict(zip(("estimate", "lower", "upper"), figures.steps, strict=True))
    names = ("cumulative", "cumulative_lower", "cumulative_upper")
    table |= dict(zip(names, figures.totals, strict=True))
    table |= {"no_failure": figures.no_failure, "intensity": figures.steps[0] / schedule.lengths}
    if whole is not None and whole.end > data.end:
        actual = schedule.actual(whole)
        table |= {"actual": actual, "cumulative_actual": np.cumsum(actual)}
    return pd.DataFrame(table, index=pd.RangeIndex(1, len(ends) + 1, name="step"))
