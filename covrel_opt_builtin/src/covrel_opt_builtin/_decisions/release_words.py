"""A release decision in words."""

import math
from collections.abc import Mapping

from covrel_core import Data, Fit, number

from .outcome import AHEAD, AT_END, NEVER, REACHED, Outcome
from .timing import Goals, grid
from .words import convention_doubts, counted, level_of, listed, model_sentence, percent

Outcomes = Mapping[str, Outcome]

_RUNAWAY = 100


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


def limit(data: Data, goals: Goals, time: float) -> str:
    """A moment as one end of a range."""
    at_end = goals.costs and time == goals.costs.lifecycle
    return "the end of the life cycle" if at_end else moment(data, time)


def _at(data: Data, time: float) -> str:
    word = "" if time == data.end else "on " if data.clock.date(time) else "at "
    return word + moment(data, time)


def _when(data: Data, outcome: Outcome) -> str:
    wait = counted(outcome.wait, data.clock.unit)
    return f"{_at(data, outcome.time)}, {wait} after the end of the data"


def _targets(data: Data, goals: Goals) -> dict[str, str]:
    targets, unit = {}, data.clock.unit
    if goals.reliability is not None:
        mission = counted(goals.mission, unit, 4)
        targets["reliability"] = f"{100 * goals.reliability:.10g}% reliability over {mission}"
    if goals.intensity is not None:
        targets["intensity"] = f"at most {counted(goals.intensity, 'failure', 6)} per {unit}"
    return targets


def sentences(fit: Fit, goals: Goals, outcomes: Outcomes, level: float) -> list[str]:
    decisive = outcomes[goals.names[-1]]
    parts = [
        _headline(fit.data, goals, outcomes),
        _caution(fit, goals, decisive),
        _interval(fit, goals, decisive, level),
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
    if goals.stalled(fit):
        parts.append(
            "The model's failure rate is not falling yet, so the data say little about when, or "
            "whether, it will."
        )
    if goals.costs and fit.mean(goals.costs.lifecycle, goals.effort) > _RUNAWAY * data.failures:
        parts.append(
            f"The costs are not to be believed: the model expects over {_RUNAWAY} times the "
            "failures found so far within the life cycle."
        )
    return " ".join(parts)


def _interval(fit: Fit, goals: Goals, outcome: Outcome, level: float) -> str:
    if outcome.lower is None or outcome.upper is None:
        return ""
    lower, upper = (limit(fit.data, goals, time) for time in (outcome.lower, outcome.upper))
    if lower == upper:
        return f"By this model, the whole {level_of(level, fit)} agrees with that."
    unsure = "That is not sure. " if outcome.status != AHEAD or upper == "never" else ""
    return f"{unsure}The {level_of(level, fit)} runs from {lower} to {upper}."


def _against_now(data: Data, goals: Goals, now: Outcome, then: Outcome) -> str:
    mission, waits = counted(goals.mission, data.clock.unit, 4), then.status == AHEAD
    later = f"; after the wait it is {percent(then.reliability or 0)}" if waits else ""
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


def _effort(fit: Fit, goals: Goals) -> str:
    if not fit.covariates:
        return " It has no covariates, so --effort changes nothing." if goals.effort else ""
    values = fit.future_effort(1, goals.effort).iloc[0]
    held = listed(f"{name} = {number(value)}" for name, value in values.items())
    each = "each interval" if fit.data.kind == "counts" else "each failure"
    return f" It assumes {held} for {each} from now on, also after release (--effort)."


def doubts(fit: Fit, goals: Goals) -> list[str]:
    found = fit.extrapolations(1, goals.effort)
    if math.inf in (fit.remaining, fit.omega):
        found.append(
            "In this model failures never run out, so the date and any field cost rest on how it "
            "extends the trend."
        )
    usual = {name: fit.data.covariates[name].mean() for name in fit.covariates}
    assumed = fit.intensity(effort=goals.effort)
    if 0 < 2 * assumed < (at_usual := fit.intensity(effort=usual)):
        found.append(
            "The failure rate is low partly because of the covariates assumed: at their means in "
            f"the data it would be {number(at_usual / assumed, 2)} times as high. Check --effort."
        )
    return [*found, *convention_doubts(fit)]
