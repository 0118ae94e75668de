"""`--plot FILE`: the plots that suit a command's result, on one sheet."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click
from covrel_core import (
    Answer,
    Comparison,
    Fit,
    InputError,
    Predictive,
    ResultOption,
    Statement,
    predict,
    write_file,
)
from covrel_core.cli import note
from covrel_forecast import Backtest, Forecast, PooledBacktest
from covrel_gof_builtin import Trend
from covrel_status import Status


def _named_prediction(result: Comparison | Fit) -> Predictive | None:
    """That of the command's --forecaster, so that the picture agrees with the printed figures."""
    command = click.get_current_context(silent=True)
    name = command.params.get("forecaster") if command else None
    return predict(result, name) if name and isinstance(result, Comparison) else None


def _plots_for(result: Any) -> list[Callable[..., Any]]:
    from . import plots

    if isinstance(result, Comparison | Fit):
        best = result.best if isinstance(result, Comparison) else result
        ranked = isinstance(result, Comparison) and len(result) > 1 and result.scores[0] is not None
        wanted: dict[Callable[..., Any], object] = {
            plots.cumulative: True,
            plots.intensity: True,
            plots.mtbf: True,
            partial(plots.reliability, future=_named_prediction(result)): True,
            plots.residuals: True,
            plots.ranking: ranked,
            plots.effects: best.covariates,
            plots.likelihood: best.status == "converged" and best.path is not None,
        }
        return [plot for plot, suits in wanted.items() if suits]
    if isinstance(result, Status):
        return [plots.status]
    if isinstance(result, Trend):
        return [plots.laplace, plots.running_mean]
    if isinstance(result, Forecast):
        return [plots.forecast, lambda found, ax: plots.forecast(found, cumulative=False, ax=ax)]
    if isinstance(result, Backtest | PooledBacktest):
        return [plots.backtest]
    problem = result.values.get("problem") if isinstance(result, Answer) else None
    if problem in ("max-discovery", "min-budget"):
        return [plots.allocation, plots.sensitivity, plots.marginal]
    if problem in ("modules", "u-plot"):
        return [plots.modules if problem == "modules" else plots.u_plot]
    if problem == "release":
        return [plots.release_cost] * ("cost" in result.details) + [plots.release_times]
    raise InputError("This command's result has nothing that can be drawn. Leave out --plot.")


def write_plots(result: Any, path: str) -> None:
    from .plots._image import FORMATS, new_figure, to_bytes, undrawable

    format = Path(path).suffix.lower()[1:]
    if format not in FORMATS:
        raise InputError(f"Cannot tell what to draw in {path}. End it in .png, .svg or .pdf.")
    chosen = _plots_for(result)
    columns = 2 if len(chosen) > 3 else 1
    rows = -(-len(chosen) // columns)
    figure = new_figure((6.6 * columns + 0.6, 3.3 * rows + 0.5))
    # A subfigure each, or one plot's long labels would narrow all in its column.
    for plot, cell in zip(chosen, figure.subfigures(rows, columns, False).flat, strict=False):
        plot(result, ax=cell.add_subplot())
    write_file(path, to_bytes(figure, format))
    if format != "svg" and (missing := undrawable(figure)):
        text = f"No installed font has {missing}, so {path} shows boxes. Install one, or use .svg."
        note(Statement("run.font", text, "doubt"))


PLOT_OPTION = ResultOption("plot", write_plots, "Draw the result, as .png, .svg or .pdf.")
