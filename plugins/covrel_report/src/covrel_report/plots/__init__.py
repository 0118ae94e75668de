"""Plots of covrel's results.

Each function draws on `ax` and returns it. Given axes, it touches neither pyplot nor rcParams,
so it is safe in threads; without them it makes a pyplot figure. `image` gives a plot as bytes.
"""

from ._decisions import allocation, marginal, release_cost, release_times, sensitivity
from ._diagnostics import modules, u_plot
from ._fits import cumulative, intensity, mtbf, reliability, residuals
from ._forecasts import backtest, forecast
from ._image import image
from ._models import effects, likelihood, ranking
from ._status import status
from ._trends import laplace, running_mean

__all__ = [
    "allocation",
    "backtest",
    "cumulative",
    "effects",
    "forecast",
    "image",
    "intensity",
    "laplace",
    "likelihood",
    "marginal",
    "modules",
    "mtbf",
    "ranking",
    "release_cost",
    "release_times",
    "reliability",
    "residuals",
    "running_mean",
    "sensitivity",
    "status",
    "u_plot",
]
