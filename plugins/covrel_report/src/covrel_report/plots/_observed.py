"""Draws the data themselves, under the curves of a fit or a forecast."""

from __future__ import annotations

import numpy as np
from covrel_core import Counts, Data, Times
from matplotlib.axes import Axes

from ._style import BAR, INK, TimeAxis, whole_numbers

_MOST_MARKERS = 60


def binned(data: Data) -> Counts:
    """Counts as they are, and failure times counted in equal intervals."""
    if isinstance(data, Times):
        return data.to_counts(min(max(data.n // 6, 4), 40))
    return data


def draw_cumulative(ax: Axes, place: TimeAxis, data: Data) -> None:
    if isinstance(data, Counts) and data.n <= _MOST_MARKERS:
        x = place(data.times)
        ax.plot(x, data.cumulative, "o", color=INK, markersize=3.5, label="Observed", zorder=4)
    else:
        x, y = place(np.r_[0, data.times, data.end]), np.r_[0, data.cumulative, data.failures]
        ax.step(x, y, where="post", color=INK, linewidth=1, label="Observed", zorder=4)
    whole_numbers(ax.yaxis)


def draw_bars(ax: Axes, place: TimeAxis, data: Counts, length: float) -> None:
    """The failures in each interval, scaled to intervals of `length`."""
    edges, heights = place(np.r_[0, data.times]), data.counts / data.gaps * length
    if data.n > 2 * _MOST_MARKERS:  # gaps between so many bars would shimmer
        ax.stairs(heights, edges, fill=True, color=BAR, label="Observed")
    else:
        widths = np.diff(edges)
        ax.bar(edges[1:] - widths / 2, heights, widths * 0.86, color=BAR, label="Observed")
