"""Where the effort should go, and when to release."""

from __future__ import annotations

from covrel_core import Answer
from matplotlib.axes import Axes

from ._style import BLUE, finish, named_rows, row_notes, series, start, tick


def allocation(result: Answer, *, ax: Axes | None = None) -> Axes:
    """The effort advised for each activity."""
    effort = result["effort"]
    ax = start(ax)
    ax.barh(range(len(effort)), list(effort.values()), 0.6, color=BLUE)
    named_rows(ax, list(effort))
    row_notes(ax, map(tick, effort.values()))
    return finish(ax, "Where the effort should go", x="Effort")


def sensitivity(result: Answer, *, ax: Axes | None = None) -> Axes:
    """The defects expected at each budget."""
    table = result.details["sensitivity"]
    ax = start(ax)
    ax.plot(table["budget"], table["expected"], **series(0))
    return finish(ax, "What a budget buys", "Budget", "Defects expected")


def release_cost(result: Answer, *, ax: Axes | None = None) -> Axes:
    """The total cost by the time of release."""
    table = result.details["cost"]
    ax = start(ax)
    ax.plot(table["time"], table["cost"], **series(0))
    return finish(ax, "Cost by time of release", "Time of release", "Total cost")
