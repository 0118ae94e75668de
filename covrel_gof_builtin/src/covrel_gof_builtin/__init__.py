"""Fit measures, critic ranking, trend tests and forecasters for covrel."""

import click
from covrel_core import DataCheck, Forecaster, Measure, Ranking, hookimpl

from ._accidents import lull_check, ordinary, spike_check
from ._command import trend_command
from ._critic import RANKINGS
from ._forecasters.baselines import best_model, recent_rate
from ._forecasters.calibrated import calibrated
from ._measures import MEASURES
from ._simulate_command import simulate_command
from ._trend import Trend, lack_of_growth, trend
from ._u_plot import u_plot, u_plot_command

__all__ = ["Trend", "ordinary", "trend", "u_plot"]


@hookimpl
def covrel_measures() -> list[Measure | Ranking | DataCheck]:
    checks = {"growth": lack_of_growth, "spike": spike_check, "lull": lull_check}
    return [*MEASURES, *RANKINGS, *(DataCheck(*pair) for pair in checks.items())]


@hookimpl
def covrel_forecasters() -> list[Forecaster]:
    ways = {"calibrated": calibrated, "best-model": best_model, "recent-rate": recent_rate}
    return [Forecaster(*pair) for pair in ways.items()]


@hookimpl
def covrel_commands() -> list[click.Command]:
    return [simulate_command, trend_command, u_plot_command]
