"""Gathers what a report says. It runs the other commands' own functions, so it agrees with them."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import click
import covrel_forecast
import covrel_opt_builtin
from covrel_core import Comparison, InputError
from covrel_core.cli import Job, Output
from covrel_forecast import Backtest
from covrel_gof_builtin import Trend, trend

T = TypeVar("T")

_COMMANDS: dict[Any, Any] = {
    command.name: command
    for command in (*covrel_forecast.covrel_commands(), *covrel_opt_builtin.covrel_commands())
}
_PARTS = ("forecast", "allocate", "release")


def _names(part: str) -> set[str]:
    return {option.name for option in _COMMANDS[part].own_options}


def _options() -> dict[str, click.Option]:
    """Each option of the three commands once, with its help saying which it serves."""
    options: dict[str, click.Option] = {}
    for part in _PARTS:
        for option in _COMMANDS[part].own_options:
            if option.name not in options:
                users = ", ".join(other for other in _PARTS if option.name in _names(other))
                options[option.name] = copy.copy(option)
                options[option.name].help = f"({users}) {option.help}"
    return options


OPTIONS = _options()


@dataclass(frozen=True, eq=False)
class Results:
    """A part that could not be computed is the reason why; one not asked for is None."""

    comparison: Comparison
    inputs: Mapping[str, Any]
    trend: Trend | str
    forecast: Output | str
    backtest: Backtest | str
    allocation: Output | None
    release: Output | None


def gather(job: Job, inputs: Mapping[str, Any]) -> Results:
    inputs = {name: value for name, value in inputs.items() if value is not None}
    if stray := inputs.keys() - OPTIONS.keys():
        raise InputError(
            f"A report has no input '{min(stray)}'. Choose from: {', '.join(OPTIONS)}."
        )
    allocation = _run("allocate", job, inputs) if _asked("allocate", inputs) else None
    release = _run("release", job, inputs) if _asked("release", inputs) else None
    # With inputs of its own, a forecast that fails is the user's to mend.
    if inputs.keys() & _names("forecast"):
        forecast: Output | str = _run("forecast", job, inputs)
    else:
        forecast = _or_reason(lambda: _run("forecast", job, inputs))
    growth = _or_reason(lambda: trend(job.data))
    backtest = _or_reason(lambda: _backtest(job, inputs))
    return Results(job.comparison, inputs, growth, forecast, backtest, allocation, release)


def _asked(part: str, inputs: Mapping[str, Any]) -> bool:
    shared = _names("forecast") - {"intensity"}  # a target intensity is also a goal for release
    return bool(inputs.keys() & (_names(part) - shared))


def _run(part: str, job: Job, inputs: Mapping[str, Any]) -> Output:
    return _COMMANDS[part].run(job, **{name: inputs[name] for name in inputs.keys() & _names(part)})


def _backtest(job: Job, inputs: Mapping[str, Any]) -> Backtest:
    """Over its own default horizon, which leaves enough rows to fit however far one forecasts."""
    settings: dict[str, Any] = {"level": inputs["level"]} if "level" in inputs else {}
    settings |= {"effort": inputs.get("future"), "executor": job.executor, "progress": job.progress}
    return covrel_forecast.backtest(job.comparison, **settings)


def _or_reason(compute: Callable[[], T]) -> T | str:
    try:
        return compute()
    except InputError as error:
        return str(error)
