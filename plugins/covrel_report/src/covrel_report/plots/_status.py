"""The picture of a status: the defects so far, the fan of the future, and the goal."""

from __future__ import annotations

import math
from dataclasses import astuple
from typing import Any, TypeAlias
from weakref import WeakKeyDictionary

import covrel_forecast
import numpy as np
from covrel_core import predict
from covrel_core.text import level_name, listed, percent
from covrel_status import Status
from matplotlib.axes import Axes
from numpy.typing import NDArray

from .._labels import moment
from ._forecasts import ceiling
from ._observed import draw_cumulative
from ._style import BLUE, FONT_SIZE, GREEN, GUIDE, MUTED, RED, TimeAxis, finish, series, start

_STEPS = 24
_INNER = 0.5
_FURTHEST = 2.0  # times as long as was observed; beyond, the data would shrink to a corner

Fans: TypeAlias = tuple[NDArray[np.float64], dict[float, NDArray[np.float64]]]
_FANS: WeakKeyDictionary[Status, Fans] = WeakKeyDictionary()  # a page draws one at two widths


def borrowed(result: Status) -> bool:
    """Whether the long run rests on other releases, so that these data give no date."""
    said = (*result.forecast.doubts, *result.release.doubts)
    return any(getattr(x, "code", "") == "remaining.borrowed" for x in said)


def status(result: Status, *, ax: Axes | None = None) -> Axes:
    """The defects so far, the fan of those to come, and the dates of the goal.

    Args:
        result: That of `covrel_status.status`.
        ax: Where to draw; by default on a new pyplot figure.

    Returns:
        The axes.
    """
    data, marks = result.data, _marks(result)
    waits = [time - data.end for time, _, _ in marks if time <= (1 + _FURTHEST) * data.end]
    ahead = max(result.horizon, 0.25 * data.end, 1.08 * max(waits, default=data.end))
    times, fans = _FANS[result] = _FANS.get(result) or _fans(result, ahead)
    ax = start(ax)
    place = TimeAxis(ax, data.clock, times[-1])
    draw_cumulative(ax, place, data, "_found")  # the axis names them, so the key need not
    x, middle = place(times), fans[result.level][0]
    top, cut = ceiling(ax, fans[result.level][2], middle)
    ax.plot(x, middle, label="Expected", **series(0))
    for level, (_, lower, upper) in fans.items():
        outer = level == result.level
        label = f"{listed([*map(level_name, fans)])} range{'s' * (len(fans) > 1)}{cut}"
        look: dict[str, Any] = {"color": BLUE, "alpha": 0.16 if outer else 0.25, "linewidth": 0}
        ax.fill_between(x, lower, np.minimum(upper, top), label=label * outer, **look)
    ax.axvline(x[0], **GUIDE)
    beside: dict[str, Any] = {"xytext": (-3, 3), "textcoords": "offset points", "ha": "right"}
    foot = ax.get_xaxis_transform()
    ax.annotate("now", (x[0], 0), xycoords=foot, color=MUTED, fontsize=FONT_SIZE, **beside)
    for time, label, style in marks:
        if time <= times[-1]:
            ax.axvline(place(time)[0], label=label, linewidth=1.5, **style)
        else:
            ax.plot([], [], " ", label=label + " →" * (time < math.inf))
    goal = next((x for x in result.sentences if x.code == "release.goal"), "Status")
    title = goal.partition(". ")[0].removesuffix(".")  # any advice that follows is too long
    return finish(ax, title, y="Defects found")


def _marks(result: Status) -> list[tuple[float, str, dict[str, Any]]]:
    """Each time of the goal, with its label and its look."""
    data, values = result.data, result.release.values

    def when(time: float) -> str:
        return moment(data.clock, time) if time > data.end else "now"

    # A date that the data do not bear out must not look settled.
    dated = result.growth == "growth" and not borrowed(result)
    settled = dated and not result.warnings
    colour, likely, safe = GREEN if settled else MUTED, values["time"], values["upper"]
    what = f"Goal {'likely' if settled else 'perhaps'} met"
    if borrowed(result):
        what = "Other releases suggest"
    elif values["lifecycle"] is not None:
        what = "Release" if values["targets"] else "Cheapest release"
    label = f"{what}: {when(likely)}" if likely < math.inf else "Goal: no date in sight"
    marks = [(likely, label, {"color": colour, "linestyle": "--"})]
    if safe is not None and dated and values["targets"] and likely < math.inf:
        date = when(safe) if safe < math.inf else "no date"
        sure = level_name((1 + result.level) / 2)
        marks.append((safe, f"Safe, {sure} sure: {date}", {"color": colour}))
    if planned := values["planned"]:
        label = f"Planned: {when(planned['time'])}, chance {percent(values['chance'])}"
        marks.append((planned["time"], label, {"color": RED, "linestyle": "-."}))
    return marks


def _fans(result: Status, ahead: float) -> Fans:
    """Times from now on, and at each level the (estimate, lower, upper) of the total by then."""
    data, name, effort = result.data, result.forecast.forecaster, result.effort
    times = data.end + np.linspace(0, ahead, _STEPS + 1)
    if name is None:  # one model's own figures
        own = covrel_forecast.forecast(
            result.comparison, _STEPS, step=ahead / _STEPS, level=result.level, effort=effort
        )
        columns = ["cumulative", "cumulative_lower", "cumulative_upper"]
        rows = {result.level: own.table()[columns].to_numpy().tolist()}
    else:
        future = predict(result.comparison, name, effort=effort)
        levels = [_INNER] * (result.level > _INNER) + [result.level]
        rows = {x: [astuple(future.failures(t, level=x)) for t in times[1:]] for x in levels}
    return times, {x: data.failures + np.array([(0, 0, 0), *rows[x]]).T for x in rows}
