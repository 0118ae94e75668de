"""Fit measures, critic ranking and trend tests for covrel."""

import click
from covrel_core import DataCheck, Measure, Ranking, hookimpl

from ._command import trend_command
from ._critic import RANKINGS
from ._measures import MEASURES
from ._simulate_command import simulate_command
from ._trend import Trend, lack_of_growth, trend
from ._u_plot import u_plot, u_plot_command

__all__ = ["Trend", "trend", "u_plot"]


@hookimpl
def covrel_measures() -> list[Measure | Ranking | DataCheck]:
    return [*MEASURES, *RANKINGS, DataCheck("growth", lack_of_growth)]


@hookimpl
def covrel_commands() -> list[click.Command]:
    return [simulate_command, trend_command, u_plot_command]
