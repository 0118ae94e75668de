"""What a release at one time brings."""

import math
from dataclasses import dataclass

import numpy as np
from covrel_core import Fit

from .timing import Goals

REACHED, AHEAD, NEVER, AT_END = "already reached", "ahead", "never reached", "end of life cycle"


@dataclass(frozen=True)
class Outcome:
    goal: str
    status: str | None
    time: float
    lower: float | None
    upper: float | None
    wait: float  # from now
    cost: float | None = None
    reliability: float | None = None
    intensity: float | None = None


def outcome_at(
    fit: Fit, goals: Goals, goal: str, time: float, interval: tuple[float, float] | None = None
) -> Outcome:
    lower, upper = interval or (None, None)
    wait, life = time - fit.data.end, goals.costs.lifecycle if goals.costs else -math.inf
    if math.isinf(time):
        return Outcome(goal, NEVER, time, lower, upper, wait)
    status = AT_END if time == life else AHEAD if wait > 0 else REACHED
    return Outcome(
        goal,
        None if goal == "now" else status,
        time,
        lower,
        upper,
        wait,
        float(goals.cost(fit, np.array(time))) if time <= life else None,
        float(fit.reliability(goals.mission, time, goals.effort)),
        float(goals.rate(fit, np.array(time))),
    )
