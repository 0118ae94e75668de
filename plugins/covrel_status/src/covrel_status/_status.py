"""`status`: from data or fits to a `Status`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from datetime import date
from typing import Any

from covrel_core import Comparison, Data, InputError, compare, predict, solve
from covrel_forecast import forecast

from ._backlog import backlog_of
from ._calendar import usual_horizon
from ._doubts import doubts_of
from ._growth import growth_of
from ._history import change_in, record_of
from ._result import Status
from ._wording import sentences

_USUAL_SHARE = 0.95
TARGETS = ("share", "remaining", "reliability", "intensity")
_COSTS = ("cost_test", "cost_field", "cost_time")


def status(
    source: Data | Comparison,
    horizon: int | str | date | None = None,
    *,
    level: float = 0.9,
    forecaster: str | None = None,
    effort: Mapping[str, float] | None = None,
    history: bool = True,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
    **goals: float | str | None,
) -> Status:
    """Say where a test campaign stands, in the figures of `forecast` and `release`.

    Args:
        source: Data, which are then fitted, or their `Comparison`.
        horizon: As in `forecast`; by default four weeks, or without a calendar four steps.
        level: The chance that a range holds the outcome, and that `passed` asks of the goal.
        forecaster: As in `covrel_core.predict`.
        effort: The covariates from now on; by default the last values.
        history: False leaves out `change` and `record`, which need earlier fits.
        executor: Where the data are fitted.
        progress: Called as that proceeds.
        **goals: Those of `covrel_opt_builtin.release`, with its `on`; by default share=0.95.

    Returns:
        The figures, what they rest on, and the lines of `covrel status`.

    Raises:
        InputError: If an argument is not valid.
    """
    if not isinstance(source, Comparison):
        if not isinstance(source, Data):
            raise InputError(
                "Give data or a Comparison. Pass a file or DataFrame to covrel_core.read first, "
                "and many projects to status_table."
            )
        source = compare(source, executor=executor, progress=progress)
    data, assumed = source.data, goal_assumed(goals)
    shared: dict[str, Any] = {"level": level, "forecaster": forecaster, "effort": effort or None}
    asked = {**goals, **shared, **({"share": _USUAL_SHARE} if assumed else {})}
    coming = forecast(source, usual_horizon(data) if horizon is None else horizon, **shared)
    release = solve("release", source, **asked)
    backlog = None
    if data.lifetimes is not None:
        backlog = backlog_of(predict(source, forecaster, effort=effort or None), level)
    growth = growth_of(data)
    found = Status(source, growth.verdict, coming, release, None, (), backlog, effort or None)
    if history:
        # The defaults follow the length of the data, and the goal must stay the same.
        same = {**asked, "mission": release["mission"], "lifecycle": release["lifecycle"]}
        record = record_of(source, found.horizon, same)
        found = replace(found, change=change_in(source, same), record=tuple(record))
    doubts = doubts_of(found)
    return replace(
        found,
        warnings=tuple(x for x in doubts if x.severity == "warning"),
        sentences=tuple(sentences(found, growth, assumed)),
        doubts=tuple(x for x in doubts if x.severity != "warning"),
    )


def goal_assumed(goals: Mapping[str, object]) -> bool:
    return all(goals.get(name) is None for name in (*TARGETS, *_COSTS))
