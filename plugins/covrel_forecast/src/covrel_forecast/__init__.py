"""Combined forecasts with predictive intervals, and backtests that show how far to trust them."""

import click
from covrel_core import hookimpl

from ._backtest import Backtest, backtest
from ._commands import backtest_command, forecast_command
from ._forecast import forecast
from ._result import Forecast, Prediction

__all__ = ["Backtest", "Forecast", "Prediction", "backtest", "forecast"]


@hookimpl
def covrel_commands() -> list[click.Command]:
    return [forecast_command, backtest_command]
