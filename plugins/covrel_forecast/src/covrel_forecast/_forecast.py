"""`forecast`: from data or fits to a `Forecast`."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from covrel_core import Comparison, Data, Fit, InputError, compare

from . import _doubts, _outlook, _wording
from ._combine import TUNING, columns, gather
from ._panel import Panel, panel_for
from ._result import Forecast, Prediction, date_of
from ._schedule import Array, Effort, Schedule, check_positive, schedule_for

if TYPE_CHECKING:
    import pandas as pd


def forecast(
    source: Data | Comparison | Fit,
    horizon: int | None = None,
    *,
    level: float = 0.9,
    effort: Effort = None,
    step: float | None = None,
    intensity: float | None = None,
    whole: Data | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Forecast:
    """The failures in the next `horizon` steps; by default a quarter as long as was observed.

    Data are fitted with every model that applies, and the models are combined, as are those of a
    `Comparison`. A `Fit`, or a comparison of one hazard, gives that model's own estimates.

    level:     the chance that an interval holds the outcome.
    effort:    the covariates to come: "constant" (the default), "linear", "exponential", "known"
               (as in `whole`), or a mapping or DataFrame of a value, or a value for each row.
    step:      the length of a step; by default an interval, or for failure times a twentieth of
               the time observed.
    intensity: a target in failures per unit of time, to find the steps that it needs.
    whole:     the data with their later rows, to set the forecast beside what then happened.
    """
    data = data_of(source)
    check_level(level)
    check_positive(intensity, "The target intensity must be a number above 0.")
    schedule = schedule_for(data, horizon, step, effort, whole)
    if not isinstance(source, Comparison | Fit):
        source = compare(data, executor=executor, progress=progress)
    panel = panel_for(source, schedule)
    opinions = gather(panel, schedule)
    figures = columns(opinions, level)
    total = total_of(figures)
    table = _table(schedule, figures, whole)
    actual = table["cumulative_actual"].iloc[-1] if "actual" in table else np.nan
    result = Forecast(
        data=data,
        level=level,
        step=schedule.step,
        total=total,
        no_failure=float(figures["no_failure"][-1]),
        remaining=_outlook.remaining(panel, level, total),
        to_target=_outlook.to_target(panel, schedule, intensity, level) if intensity else None,
        actual=None if np.isnan(actual) else int(actual),
        weights=_weights(panel),
        dispersion=panel.dispersion,
        sentences=(),
        doubts=(),
        _steps=table,
    )
    warnings = source.warnings if isinstance(source, Comparison) else []
    return replace(
        result,
        sentences=_wording.sentences(result, panel, schedule, effort, intensity),
        doubts=[*warnings, *_doubts.doubts(opinions, level)],
    )


def data_of(source: Data | Comparison | Fit) -> Data:
    if isinstance(source, Comparison | Fit):
        return source.data
    if not isinstance(source, Data):
        raise InputError(
            "Give data, a Comparison or a Fit. Pass a file or DataFrame to covrel_core.read first."
        )
    return source


def check_level(level: Any) -> None:
    if not (isinstance(level, Real) and 0 < float(level) < 1):
        raise InputError("The level must lie between 0 and 1, such as 0.9.")


def total_of(figures: dict[str, Array]) -> Prediction:
    return Prediction(*(float(figures[f"cumulative{x}"][-1]) for x in ("", "_lower", "_upper")))


def _table(schedule: Schedule, figures: dict[str, Array], whole: Data | None) -> pd.DataFrame:
    import pandas as pd

    data, ends = schedule.data, schedule.edges[1:]
    table: dict[str, Any] = {"time": ends}
    if data.clock.origin is not None:
        table["date"] = pd.array([date_of(data, end) for end in ends], dtype="datetime64[s]")
    table |= figures
    table["intensity"] = figures["estimate"] / schedule.lengths
    if whole is not None and whole.end > data.end:
        actual = schedule.actual(whole)
        table |= {"actual": actual, "cumulative_actual": np.cumsum(actual)}
    return pd.DataFrame(table, index=pd.RangeIndex(1, len(ends) + 1, name="step"))


def _weights(panel: Panel) -> dict[str, float]:
    steady = 0 if panel.alone else TUNING.share if panel.members else 1.0
    shares = {member.fit.label: member.weight * (1 - steady) for member in panel.members}
    shares |= {_wording.NO_GROWTH: steady} if steady else {}
    return dict(sorted(shares.items(), key=lambda pair: -pair[1]))
