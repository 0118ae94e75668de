"""Forecasts, and how earlier ones would have fared."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ._observed import binned, draw_bars, draw_cumulative
from ._style import BLUE, GUIDE, TimeAxis, finish, series, start


def forecast(result: Any, *, cumulative: bool = True, ax: Axes | None = None) -> Axes:
    """The data and the forecast with its band: as running totals, or for each interval."""
    data, table = result.data, result.table()
    ax = start(ax)
    place = TimeAxis(ax, data.clock, table["time"].iloc[-1])
    x = place(np.r_[data.end, table["time"]])
    band: dict[str, Any] = {"color": BLUE, "alpha": 0.2, "linewidth": 0}
    band["label"] = f"{100 * result.level:g}% interval"
    if cumulative:
        draw_cumulative(ax, place, data)
        middle, lower, upper = (
            data.failures + np.r_[0, table[f"cumulative{side}"]]
            for side in ("", "_lower", "_upper")
        )
        ax.plot(x, middle, label="Forecast", **series(0))
        ax.fill_between(x, lower, upper, **band)
    else:
        draw_bars(ax, place, binned(data), table["time"].iloc[0] - data.end)
        ax.stairs(table["estimate"], x, baseline=None, label="Forecast", **series(0))
        ax.stairs(table["upper"], x, baseline=table["lower"], fill=True, **band)
    ax.axvline(x[0], **GUIDE)
    ax.set_ylim(bottom=0)
    up = "Defects found" if cumulative else "Defects per interval"
    return finish(ax, "Forecast", y=up, legend="best")
