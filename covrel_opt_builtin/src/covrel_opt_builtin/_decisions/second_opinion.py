"""What the models that fit about as well would advise. A problem sees one fit, so cannot say."""

from collections.abc import Mapping
from typing import Any

from covrel_core import Answer, Comparison, Fit, InputError, PluginError

from .activities import activities_of
from .release_words import limit
from .timing import Goals

_VERY_DIFFERENT = 1.5  # the ratio of two waits
_MOST_RIVALS = 30


def rivals(comparison: Comparison, used: Fit) -> list[Fit]:
    """Without those of a saved analysis whose formula is no longer there."""

    def answers(fit: Fit) -> bool:
        try:
            fit.mean()
        except PluginError:
            return False
        return True

    return list(filter(answers, comparison.rivals(used)[:_MOST_RIVALS]))


def used_by(comparison: Comparison, answer: Answer) -> Fit:
    model = answer["model"]["hazard"], tuple(answer["model"]["covariates"])
    return next(fit for fit in comparison if (fit.hazard, fit.covariates) == model)


def on_release(comparison: Comparison, answer: Answer, goals: Goals) -> list[str]:
    data, used = comparison.data, used_by(comparison, answer)
    times = {
        fit.label: float(goals.times(fit, fit)[answer["goal"]]) for fit in rivals(comparison, used)
    }

    def apart(time: float) -> bool:
        short, long = sorted([time - data.end, answer["wait"]])
        return long > _VERY_DIFFERENT * short + data.step

    if not any(map(apart, times.values())):
        return []
    times[used.label] = answer["time"]
    first, last = (pick(times, key=times.__getitem__) for pick in (min, max))
    return [
        f"Models that fit about as well give very different answers: from "
        f"{limit(data, goals, times[first])} ({first}) to {limit(data, goals, times[last])} "
        f"({last}). The interval holds for its own model only."
    ]


def on_allocation(comparison: Comparison, answer: Answer, inputs: Mapping[str, Any]) -> list[str]:
    limits = [inputs.get(name) for name in ("costs", "floors", "caps", "fixed")]

    def favourite(fit: Fit) -> str | None:
        try:
            given = activities_of(fit, *limits)
        except InputError:  # the inputs have passed once, so this model has no effort in it
            return None
        worth = given.worth(given.beta)
        return given.names[worth.argmax()] if worth.max() > 0 else None

    used = used_by(comparison, answer)
    own, others = favourite(used), {}
    for fit in rivals(comparison, used)[::-1]:
        others[favourite(fit)] = fit.label
    views = [
        f"{label} puts {name} first" if name else f"{label} sees no gain from effort"
        for name, label in reversed(others.items())
        if name != own
    ]
    if not views:
        return []
    return [f"The advice is not sure, as models that fit about as well differ: {'; '.join(views)}."]
