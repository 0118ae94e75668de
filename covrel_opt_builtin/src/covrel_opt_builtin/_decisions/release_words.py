"""A release decision: its outcomes, and the words for them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from covrel_core import Data, Statement, number
from covrel_core.text import counted, level_name, listed, percent

from .goals import Goals

REACHED, AHEAD, NEVER, AT_END = "already reached", "ahead", "never reached", "end of life cycle"
_VISIBLE = 0.01  # of a chance


@dataclass(frozen=True)
class Outcome:
    """What a release at one time brings. `chance` is that all targets hold then."""

    goal: str
    status: str | None
    time: float
    lower: float | None
    upper: float | None
    wait: float  # from now
    cost: float | None = None
    reliability: float | None = None
    intensity: float | None = None
    chance: float | None = None


Outcomes = Mapping[str, Outcome]


def stamp(data: Data, time: float) -> str:
    """A date where the data have dates, and otherwise a time on their own axis."""
    if math.isinf(time):
        return "never"
    if date := data.clock.date(time):
        within_days = data.clock.unit in ("second", "minute", "hour")
        return date.isoformat(" ", "minutes") if within_days else date.date().isoformat()
    return f"time {number(time)}"


def moment(data: Data, time: float) -> str:
    return "now" if time == data.end else stamp(data, time)


def _limit(data: Data, goals: Goals, time: float) -> str:
    at_end = goals.costs and time == goals.costs.lifecycle
    return "the end of the life cycle" if at_end else moment(data, time)


def _at(data: Data, time: float) -> str:
    word = "" if time == data.end else "on " if data.clock.date(time) else "at "
    return word + moment(data, time)


def _when(data: Data, outcome: Outcome) -> str:
    wait = counted(outcome.wait, data.clock.unit)
    return f"{_at(data, outcome.time)}, {wait} after the end of the data"


def _targets(data: Data, goals: Goals) -> dict[str, str]:
    unit = data.clock.unit
    words = {
        "reliability": lambda x: (
            f"{level_name(x)} reliability over {counted(goals.mission, unit, 4)}"
        ),
        "intensity": lambda x: f"at most {counted(x, 'failure', 6)} per {unit}",
        "remaining": lambda x: f"at most {counted(x, 'defect', 6)} left",
        "share": lambda x: f"{level_name(x)} of all defects found",
    }
    return {name: words[name](target) for name, target in goals.targets.items()}


def statements(
    data: Data, goals: Goals, outcomes: Outcomes, level: float, *, own: bool
) -> Iterator[Statement]:
    """`own` marks one model's figures, whose interval is too narrow to be called safe."""
    decisive, now = outcomes[goals.names[-1]], outcomes["now"]
    yield Statement("release.date", _headline(data, goals, outcomes))
    if decisive.lower is not None and decisive.upper not in (None, decisive.lower):
        yield Statement("release.range", _range(data, goals, decisive, level, own))
    if (planned := outcomes.get("planned")) and planned.chance is not None:
        text = f"The goal's chance {_at(data, planned.time)} is {percent(planned.chance)}."
        yield Statement("release.chance", text)
    yield Statement("release.now", _against_now(data, goals, now, decisive))
    if cost_alone := _cost_alone(data, outcomes):
        yield Statement("release.cost", cost_alone)
    if decisive.status == AHEAD and decisive.wait > data.end:
        ratio = decisive.wait / data.end
        longer = "longer than" if ratio < 1.1 else f"{number(ratio, 2)} times as long as"
        text = (
            f"The date lies far beyond the data: the wait is {longer} all testing so far, so take "
            "it as a rough guide at best."
        )
        yield Statement("release.far_ahead", text, "warning")


def _headline(data: Data, goals: Goals, outcomes: Outcomes) -> str:
    outcome, targets = outcomes[goals.names[-1]], _targets(data, goals)
    aim = f"the target of {listed(targets.values())}" if targets else ""
    if outcome.status == NEVER:
        if missed := [text for name, text in targets.items() if outcomes[name].status == NEVER]:
            return f"The target of {listed(missed)} is never reached in any foreseeable time."
        within = " within the life cycle" if goals.costs else ""
        return f"There is no time to release: {aim} is never reached{within}."
    if outcome.status == AT_END:
        return (
            "The cost has no optimum before the life cycle ends: testing still pays for itself "
            f"{_when(data, outcome)}."
        )
    if outcome.status == REACHED:
        if aim and outcome.upper not in (None, data.end):
            return f"It is not yet safe to release, though {aim} may be reached already."
        reasons = [f"{aim} is already reached"] if aim else []
        if goals.costs:
            reasons.append(
                "waiting saves nothing" if aim else "the cost optimum is already reached"
            )
        return f"Release now: {', and '.join(reasons)}."
    if not goals.costs:
        return f"Likely release {_when(data, outcome)}: {aim} is met from then."
    return f"Release {_when(data, outcome)}: that costs least{aim and f' while meeting {aim}'}."


def _range(data: Data, goals: Goals, outcome: Outcome, level: float, own: bool) -> str:
    lower, upper = (_limit(data, goals, time or 0) for time in (outcome.lower, outcome.upper))
    span = f"The {level_name(level)} interval runs from {lower} to {upper}."
    if own or not goals.targets:
        return span
    if outcome.upper == math.inf:
        return f"No date is safe. {span}"
    return f"Safe from {upper}, with a chance of {level_name((1 + level) / 2)} or more. {span}"


def _against_now(data: Data, goals: Goals, now: Outcome, then: Outcome) -> str:
    mission = counted(goals.mission, data.clock.unit, 4 if "reliability" in goals.targets else 3)
    waits = then.status == AHEAD
    later = f"; after the wait it is {percent(then.reliability or 0)}" if waits else ""
    if waits and (then.reliability or 0) < goals.targets.get("reliability", 0) - _VISIBLE:
        later += ", short of the target, since in half of all futures the wait is too short"
    chance = (
        f"Shipping now, the chance of {mission} without a failure is "
        f"{percent(now.reliability or 0)}{later}."
    )
    if now.cost is None:
        return chance
    cost = f"{chance} Over the whole life cycle, shipping now costs {number(now.cost)}"
    if not waits or then.cost is None:
        return f"{cost}."
    saving = now.cost - then.cost
    return (
        f"{cost} against {number(then.cost)}, so waiting "
        f"{'saves' if saving >= 0 else 'adds'} {number(abs(saving))}."
    )


def _cost_alone(data: Data, outcomes: Outcomes) -> str:
    if "cost" not in outcomes:
        return ""
    cost, best, parts = outcomes["cost"], outcomes["hindsight"], []
    combined = outcomes.get("combined", cost)
    if moment(data, combined.time) != moment(data, cost.time):
        parts.append(f"By cost alone, release would be {_at(data, cost.time)}.")
    if best.time == 0:
        parts.append("At these costs, testing has not paid for itself at any time.")
    elif best.wait < 0:
        parts.append(
            f"In hindsight the cheapest release was {_at(data, best.time)}, "
            f"at a cost of {number(best.cost)}."
        )
    return " ".join(parts)
