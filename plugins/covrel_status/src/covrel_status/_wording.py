"""The lines of a status: no model's name, and no term of statistics."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator

from covrel_core import Data, Prediction, Statement
from covrel_core.text import amount, counted, level_name, listed, percent, span

from ._backlog import Backlog
from ._calendar import duration, last_day, stamp, when
from ._growth import Growth
from ._history import Earlier, paused_during
from ._result import Status

_REASONS = 3  # for leaving rows out, that are named
_UNLIKELY = 1 / 3
_OF_THE_BACKLOG = {
    "data.closing_dates": " The last change stands in for closing, so bulk edits skew this.",
    "data.states": " Unknown states count as open.",
}


def sentences(status: Status, growth: Growth, goal_assumed: bool) -> Iterator[Statement]:
    data = status.data
    until = f", up to {last_day(data, data.end)}" if data.clock.origin else ""
    # As failure times, an export's first report starts the clock and is not counted.
    since = " after the first report" * (data.kind == "times" and data.lifetimes is not None)
    found = f"{counted(data.failures, 'defect', 1)} in {duration(data, data.end)}{since}{until}"
    yield Statement("data.source", _read(data))
    yield Statement("data.found", f"Found: {found}.")
    yield Statement("growth.verdict", _slowing(data, growth))
    yield Statement("forecast.total", _next(status))
    yield Statement("remaining.estimate", _remaining(status))
    yield Statement("release.goal", goal(status, goal_assumed))
    yield Statement("release.date", _dates(status))
    if (chance := status.release["chance"]) is not None:
        yield Statement("release.chance", _chance(status, chance))
    if status.backlog:
        yield from _backlog(status, status.backlog)
    if status.change:
        yield from _change(status, status.change)
    if status.record:
        yield Statement("backtest.record", _record(status))
    if effort := next((x for x in status._said if x.code == "forecast.effort"), None):
        yield effort


def whole(defects: float) -> str:
    return "no limit" if math.isinf(defects) else amount(round(defects, 0))


def _limits(figures: Prediction) -> str:
    if math.isinf(figures.lower):
        return "they never run out"
    return span(figures.lower, figures.upper) if figures.upper else "0"


def ranged(figures: Prediction) -> str:
    """Such as "12 (5 to 21)"."""
    return f"{whole(figures.estimate)} ({_limits(figures)})"


def _roughly(defects: float) -> str:
    return "about " * math.isfinite(defects) + whole(defects)


def _about(figures: Prediction, level: float) -> str:
    named = f"{level_name(level)} range: " * math.isfinite(figures.lower)
    return f"{_roughly(figures.estimate)} ({named}{_limits(figures)})"


def _read(data: Data) -> str:
    columns = [name for name, role in data.roles.items() if role in ("counts", "date found")]
    name = data.name + " (simulated)" * data.name.startswith("example:")
    parts = [name, *(f"column {name}" for name in columns[:1])]
    text = f"Read: {', '.join(parts)}."
    if reasons := Counter(why for _, why, _ in data.left_out).most_common():
        named = [f"{rows:,} {'by ' * why.startswith('--')}{why}" for why, rows in reasons]
        if others := sum(rows for _, rows in reasons[_REASONS:]):
            named[_REASONS:] = [f"{others:,} more"]
        text += f" Rows left out: {', '.join(named)}."
    notes = sum(getattr(x, "severity", "note") == "note" for x in data.notes)
    return text + f" See covrel read for {counted(notes, 'note')}." * bool(notes)


def _slowing(data: Data, growth: Growth) -> str:
    if growth.verdict is None:
        return "Slowing down: too early to tell."
    fewer = growth.latest < growth.before
    answer = {
        "growth": "yes" if fewer or not growth.latest else "overall, but not lately",
        "no trend": "only lately" if growth.fell else "not clearly",
        "decay": "only lately" if growth.fell else "not clearly" if fewer else "no",
    }[growth.verdict]
    apart = ", without pauses or spikes" * growth.adjusted
    return (
        f"Slowing down: {answer}. {growth.latest:,.0f} came in the last "
        f"{_stretch(data, growth.window)}, and {growth.before:,.0f} in as long before{apart}."
    )


def _stretch(data: Data, length: float) -> str:
    """After "the last" or "next": "week" and not "1 week"."""
    return duration(data, length).removeprefix("1 ")


def _next(status: Status) -> str:
    data = status.data
    until = f", to {last_day(data, data.end + status.horizon)}" if data.clock.origin else ""
    return f"Next {_stretch(data, status.horizon)}{until}: {_about(status.next, status.level)}."


def _remaining(status: Status) -> str:
    if status.remaining is None:
        return "Still to find: the model that you chose gives no figure."
    figures = _about(status.remaining, status.level)
    if status._borrowed:
        return f"Still to find: these data cannot say. Other releases suggest {figures}."
    return f"Still to find: {figures}."


def goal(status: Status, assumed: bool) -> str:
    data, release = status.data, status.release
    words = {
        "reliability": lambda x: (
            f"{level_name(x)} chance of no failure in {duration(data, release['mission'])}"
        ),
        "intensity": lambda x: f"at most {counted(x, 'defect', 6)} per {data.clock.unit}",
        "remaining": lambda x: f"at most {counted(x, 'defect', 6)} still to find",
        "share": lambda x: f"{level_name(x)} of all defects found",
    }
    goals = [words[name](target) for name, target in release["targets"].items()]
    text = listed([*goals, *["the least cost"] * (release["lifecycle"] is not None)])
    return (
        f"Goal: {text}." + " This is assumed: set your own with --share or --remaining." * assumed
    )


def day_asked(status: Status) -> str:
    data, planned = status.data, status.release["planned"]
    if not planned or planned["time"] == data.end:
        return "now"
    return f"{'on' if data.clock.origin else 'at'} {stamp(data, planned['time'])}"


def _chance(status: Status, chance: float) -> str:
    rough = "at a guess, " * status._borrowed
    verdict = "Do not count on it" if chance > _UNLIKELY else "That is unlikely"
    verdict = f" {verdict}." * bool(status.release["planned"] and not status.passed)
    return f"Chance that the goal holds {day_asked(status)}: {rough}{percent(chance)}.{verdict}"


def _dates(status: Status) -> str:
    data, release = status.data, status.release
    likely, safe = release["time"], release["upper"]
    if math.isinf(likely):
        return "Likely met: not in any foreseeable time."
    if release["status"] == "end of life cycle":
        return "Cheapest release: none, as testing pays for itself until the product's life ends."
    if status._borrowed and safe != data.end:
        latest = "" if safe is None else f", or as late as {when(data, safe)}"
        return (
            f"Release: too early for a date. Other releases suggest {when(data, likely)}{latest}."
        )
    date = when(data, likely) + f", in {duration(data, likely - data.end)}" * (likely > data.end)
    if not release["targets"]:
        lower, upper = (when(data, release[side] or likely) for side in ("lower", "upper"))
        return f"Cheapest release: {date} ({level_name(status.level)} range: {lower} to {upper})."
    text = f"Likely met: {'already' if likely == data.end else date}."
    text = text if release["lifecycle"] is None else f"Release: {date}."
    if safe is None:
        return text
    sure = level_name((1 + status.level) / 2)
    date = "no date" if math.isinf(safe) else when(data, safe)
    return f"{text} Safe to count on ({sure} sure): {date}."


def _backlog(status: Status, backlog: Backlog) -> Iterator[Statement]:
    data, cleared = status.data, backlog.cleared
    if not backlog.open:
        yield Statement("backlog.open", "Open: none.")
        return
    pace = "The pace of fixing needs closed reports, with their dates."
    if backlog.fixed is not None:
        moves = f"{backlog.fixed:,} closed and {backlog.opened:,} opened"
        pace = f"In the last {_stretch(data, backlog.window)}, {moves}."
    limits = "".join(_OF_THE_BACKLOG.get(x.code, "") for x in status._said)
    yield Statement("backlog.open", f"Open: {backlog.open:,}. {pace}{limits}")
    if backlog.fixed is None:
        return
    if cleared is None and backlog.fixed and not backlog.growing:
        text = (
            f"Backlog: not growing, but no date for clearing it: {backlog.stale:,} have been open "
            "for over a year."
        )
        yield Statement("backlog.outlook", text)
    elif cleared is None:
        how = "growing" if backlog.growing else "not moving"
        yield Statement("backlog.outlook", f"Backlog: {how}, so there is no date for clearing it.")
    elif cleared.estimate > 2 * data.end:
        text = "Backlog: at this pace, clearing it takes longer than all testing so far."
        yield Statement("backlog.outlook", text)
    else:
        likely, first, last = (when(data, t) for t in vars(cleared).values())
        text = f"Backlog: cleared about {likely} ({first} to {last}), if all get worked on."
        yield Statement("backlog.outlook", text)


def _change(status: Status, then: Earlier) -> Iterator[Statement]:
    data, expected = status.data, then.expected
    surprise = "" if then.held else f", unusually {'many' if then.came > expected.upper else 'few'}"
    if paused_during(data, then):
        surprise = ", while testing paused"
    text = f"{then.came:,} came{surprise}. We would have expected {_limits(expected)}."
    stretch = duration(data, then.end - then.time)
    yield Statement("forecast.change", f"Last {stretch.removeprefix('1 ')}: {text}")
    before = []
    if left := then.remaining:
        endless = math.isinf(left.estimate)
        before.append(
            "they never run out" if endless else f"{_roughly(left.estimate)} still to find"
        )
    if then.release is not None and not status._borrowed:
        date = "already" if then.release == then.time else when(data, then.release)
        before.append(
            f"{'likely met' if status.release['lifecycle'] is None else 'release'} {date}"
        )
    if before:
        yield Statement(
            "forecast.before", f"We would have said {stretch} ago: {', '.join(before)}."
        )


def _record(status: Status) -> str:
    record = status.record
    held, came = sum(x.held for x in record), sum(x.came for x in record)
    said = whole(sum(x.expected.estimate for x in record))
    return (
        f"Earlier forecasts, replayed: {held} of {counted(len(record), 'range')} held. "
        f"They expected {said} in all, and {came:,} came."
    )
