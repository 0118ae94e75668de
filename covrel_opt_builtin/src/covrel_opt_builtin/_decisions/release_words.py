"""A release decision in words."""

import math
from collections.abc import Mapping

import numpy as np
from covrel_core import Data, Fit, number

from .outcome import AHEAD, AT_END, NEVER, REACHED, Outcome
from .timing import Goals, grid
from .words import convention_doubts, counted, level_of, listed, model_sentence, percent

Outcomes = Mapping[str, Outcome]


def moment(data: Data, time: float) -> str:
    """A date where the data have dates, and otherwise a time on their own axis."""
    if math.isinf(time):
        return "never"
    if time == data.end:
        return "now"
    if date := data.clock.date(time):
        within_days = data.clock.unit in ("second", "minute", "hour")
        return date.isoformat(" ", "minutes") if within_days else date.date().isoformat()
    return f"time {number(time)}"


def _when(data: Data, outcome: Outcome) -> str:
    word = "on" if data.clock.date(outcome.time) else "at"
    wait = counted(outcome.wait, data.clock.unit)
    return f"{word} {moment(data, outcome.time)}, {wait} after the end of the data"


def _mission(data: Data, goals: Goals) -> str:
    return f"{counted(goals.mission, data.clock.unit, 6)} without a failure"


def _targets(data: Data, goals: Goals) -> dict[str, str]:
    targets = {}
    if goals.reliability is not None:
        targets["reliability"] = (
            f"a {100 * goals.reliability:.10g}% chance of {_mission(data, goals)}"
        )
    if goals.intensity is not None:
        targets["intensity"] = (
            f"at most {counted(goals.intensity, 'failure', 6)} per {data.clock.unit}"
        )
    return targets


def sentences(fit: Fit, goals: Goals, outcomes: Outcomes, level: float) -> list[str]:
    decisive = outcomes[goals.names[-1]]
    parts = [
        _headline(fit.data, goals, outcomes),
        _caution(fit, goals, decisive),
        _interval(fit.data, goals, decisive, level),
        _against_now(fit.data, goals, outcomes["now"], decisive),
        _cost_alone(fit.data, outcomes),
        f"{model_sentence(fit)}{_effort(fit, goals)}",
    ]
    return [part for part in parts if part]


def _headline(data: Data, goals: Goals, outcomes: Outcomes) -> str:
    outcome, targets = outcomes[goals.names[-1]], _targets(data, goals)
    aim = f"the target of {listed(targets.values())}" if targets else ""
    if outcome.status == NEVER:
        if missed := [text for name, text in targets.items() if outcomes[name].status == NEVER]:
            return (
                f"The target of {listed(missed)} is never reached: by this model, failures do "
                "not become that rare in any foreseeable time."
            )
        within = " within the life cycle" if goals.costs else ""
        return f"There is no time to release: {aim} is never reached{within}."
    if outcome.status == AT_END:
        return (
            "The cost has no optimum before the life cycle ends: by this model, testing still "
            f"pays for itself {_when(data, outcome)}."
        )
    if outcome.status == REACHED:
        reasons = [f"{aim} is already reached"] if aim else []
        if goals.costs:
            reasons.append(
                "waiting saves nothing" if aim else "the cost optimum is already reached"
            )
        return f"Release now: {', and '.join(reasons)}."
    if not goals.costs:
        return f"Release {_when(data, outcome)}: {aim} is first met then."
    return f"Release {_when(data, outcome)}: that costs least{aim and f' while meeting {aim}'}."


def _caution(fit: Fit, goals: Goals, outcome: Outcome) -> str:
    """What undoes the headline stands next to it, and not among the doubts."""
    data, parts = fit.data, []
    if outcome.status == AHEAD and outcome.wait > data.end:
        parts.append(
            f"That lies far beyond the data: the wait is {number(outcome.wait / data.end, 2)} "
            "times as long as all testing so far, so take it as a rough guide at best."
        )
    if outcome.status in (AHEAD, REACHED):
        later = grid(data, outcome.time, outcome.time + 10 * data.end)
        if not (holds := goals.met(fit, later)).all():
            parts.append(
                "But the model expects failures to rise, and the target to be lost again from "
                f"{moment(data, later[holds.argmin()])}."
            )
        elif outcome.status == REACHED and _rising(fit, goals):
            parts.append("But the model's failure rate is not falling yet.")
    return " ".join(parts)


def _rising(fit: Fit, goals: Goals) -> bool:
    now, soon = goals.rate(fit, fit.data.end + fit.data.step * np.array([0, 1.5]))
    return bool(soon >= now * (1 - 1e-4) and soon > 0)


def _interval(data: Data, goals: Goals, outcome: Outcome, level: float) -> str:
    if outcome.lower is None or outcome.upper is None:
        return ""
    life = goals.costs.lifecycle if goals.costs else None
    lower, upper = (
        "the end of the life cycle" if time == life else moment(data, time)
        for time in (outcome.lower, outcome.upper)
    )
    if lower == upper:
        return f"The whole {level_of(level)} agrees with that."
    unsure = "That is not sure. " if outcome.status != AHEAD or upper == "never" else ""
    return f"{unsure}The {level_of(level)} runs from {lower} to {upper}."


def _against_now(data: Data, goals: Goals, now: Outcome, then: Outcome) -> str:
    def brings(outcome: Outcome) -> str:
        cost = "" if outcome.cost is None else f"costs {number(outcome.cost)} and "
        return f"{cost}has a chance of {percent(outcome.reliability or 0)}"

    in_all = " (costs are for the whole life cycle)" if goals.costs else ""
    first = f"Shipping now {brings(now)} to run {_mission(data, goals)}{in_all}."
    if then.status != AHEAD:
        return first
    if now.cost is None or then.cost is None:
        return f"{first} Shipping then {brings(then)}."
    saving = now.cost - then.cost
    change = f"{'saves' if saving >= 0 else 'adds'} {number(abs(saving), 3)}"
    return f"{first} Shipping then {brings(then)}, so waiting {change}."


def _cost_alone(data: Data, outcomes: Outcomes) -> str:
    if "cost" not in outcomes:
        return ""
    cost, best, parts = outcomes["cost"], outcomes["hindsight"], []
    combined = outcomes.get("combined", cost)
    if moment(data, combined.time) != moment(data, cost.time):
        parts.append(f"By cost alone the best time is {moment(data, cost.time)}.")
    if best.time == 0:
        parts.append("At these costs, testing has not paid for itself at any time.")
    elif best.wait < 0:
        parts.append(
            f"In hindsight the cheapest release was {moment(data, best.time)}, "
            f"at a cost of {number(best.cost)}."
        )
    return " ".join(parts)


def _effort(fit: Fit, goals: Goals) -> str:
    if not fit.covariates:
        return " It has no covariates, so --effort changes nothing." if goals.effort else ""
    values = fit.future_effort(1, goals.effort).iloc[0]
    held = listed(f"{name} = {number(value)}" for name, value in values.items())
    each = "each interval" if fit.data.kind == "counts" else "each failure"
    return f" It assumes {held} for {each} from now on, also after release (--effort)."


def doubts(fit: Fit, goals: Goals, assumed_life: bool) -> list[str]:
    found = fit.extrapolations(1, goals.effort)
    if _rising(fit, goals):
        found.append(
            "The model's failure rate is not falling yet, so the data say little about when it "
            "will be low."
        )
    elif math.inf in (fit.remaining, fit.omega):
        found.append(
            "In this model failures never run out, so the date and any field cost rest on how it "
            "extends the trend."
        )
    if goals.costs and assumed_life:
        found.append(
            "No --lifecycle was given, so the product's life is taken to end at "
            f"{moment(fit.data, goals.costs.lifecycle)}."
        )
    return [*found, *convention_doubts(fit)]
