"""The lines of a status: no model's name, and no term of statistics."""

from __future__ import annotations

import math
from collections.abc import Iterator

from covrel_core import Data, Prediction, Statement
from covrel_core.text import amount, counted, level_name, listed, percent, span

from ._backlog import Backlog
from ._calendar import duration, last_day, stamp
from ._history import Earlier
from ._result import Status


def sentences(status: Status, goal_assumed: bool) -> Iterator[Statement]:
    data = status.data
    found = f"Found: {counted(data.failures, 'defect', 1)} in {data.name}"
    until = f", up to {last_day(data, data.end)}" if data.clock.origin else ""
    yield Statement("data.found", f"{found}, over {duration(data, data.end)}{until}.")
    yield Statement("growth.verdict", f"Slowing down: {_GROWTH[status.growth]}")
    yield Statement("forecast.total", _next(status))
    yield Statement("remaining.estimate", _remaining(status))
    yield Statement("release.goal", f"Goal: {_goal(status, goal_assumed)}.")
    yield Statement("release.date", _dates(status))
    if (chance := status.release["chance"]) is not None:
        planned = status.release["planned"]
        when = _at(data, planned["time"]) if planned else "now"
        yield Statement("release.chance", f"Chance that the goal holds {when}: {percent(chance)}.")
    if status.backlog:
        yield from _backlog(status, status.backlog)
    if status.change:
        yield Statement("forecast.change", _change(status, status.change))
    if status.record:
        yield Statement("backtest.record", _record(status))


_GROWTH = {
    "growth": "yes, defects come less often than they did.",
    "no trend": "no, not clearly.",
    "decay": "no, defects come more often than they did.",
    None: "too early to tell.",
}


def whole(defects: float) -> str:
    return amount(round(defects, 0))


def ranged(figures: Prediction) -> str:
    """Such as "12 (5 to 21)"."""
    if math.isinf(figures.estimate):
        return f"no limit ({span(figures.lower, figures.upper)})"
    return f"{whole(figures.estimate)} ({span(figures.lower, figures.upper)})"


def _about(figures: Prediction, level: float) -> str:
    middle = (
        "no limit in sight" if math.isinf(figures.estimate) else f"about {whole(figures.estimate)}"
    )
    return f"{middle} ({level_name(level)} range: {span(figures.lower, figures.upper)})"


def _next(status: Status) -> str:
    data = status.data
    until = f", to {last_day(data, data.end + status.horizon)}" if data.clock.origin else ""
    return f"Next {duration(data, status.horizon)}{until}: {_about(status.next, status.level)}."


def _remaining(status: Status) -> str:
    if status.remaining is None:
        return "Still to find: the model that you chose gives no figure."
    guess = "" if status.growth == "growth" else ", if it goes as other releases did"
    return f"Still to find{guess}: {_about(status.remaining, status.level)}."


def _goal(status: Status, assumed: bool) -> str:
    data, release = status.data, status.release
    words = {
        "reliability": lambda x: (
            f"a {level_name(x)} chance of {duration(data, release['mission'])} without a failure"
        ),
        "intensity": lambda x: f"at most {counted(x, 'defect', 6)} per {data.clock.unit}",
        "remaining": lambda x: f"at most {counted(x, 'defect', 6)} still to find",
        "share": lambda x: f"{level_name(x)} of all defects found",
    }
    goals = [words[name](target) for name, target in release["targets"].items()]
    text = listed([*goals, *["the least cost"] * (release["lifecycle"] is not None)])
    return text + " (assumed: set your own with --share or --remaining)" * assumed


def _at(data: Data, time: float) -> str:
    return (
        "now"
        if time == data.end
        else f"{'on' if data.clock.date(time) else 'at'} {stamp(data, time)}"
    )


def _when(data: Data, time: float) -> str:
    return "never" if math.isinf(time) else "now" if time == data.end else stamp(data, time)


def _dates(status: Status) -> str:
    data, likely, safe = status.data, status.release["time"], status.release["upper"]
    text = f"Likely met: {_when(data, likely)}."
    return text if safe is None else f"{text} Safe to count on: {_when(data, safe)}."


def _backlog(status: Status, backlog: Backlog) -> Iterator[Statement]:
    yield Statement("backlog.open", f"Open: {backlog.open:,}.")


def _change(status: Status, then: Earlier) -> str:
    ago = duration(status.data, then.end - then.time)
    return (
        f"{ago} ago we would have expected {ranged(then.expected)} by now, and {then.came:,} came."
    )


def _record(status: Status) -> str:
    cases = "; ".join(f"said {ranged(x.expected)}, came {x.came:,}" for x in status.record)
    return f"Earlier forecasts: {cases}."
