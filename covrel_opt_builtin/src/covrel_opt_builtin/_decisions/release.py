"""The release problem."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from covrel_core import (
    Answer,
    Comparison,
    Data,
    Fit,
    InputError,
    Problem,
    Statement,
    predict,
    solve,
)
from covrel_core.text import counted

from . import release_words
from .goals import Goals, costs_of, mission_of, planned_time
from .inputs import ForecasterName, Level, amount, by_covariate, chance
from .model_timing import ModelTiming
from .one_model import described, predicted_from
from .predicted_timing import PredictedTiming
from .release_words import AHEAD, AT_END, NEVER, REACHED, Outcome

if TYPE_CHECKING:
    import pandas as pd

DATES = {"date": "time", "earliest": "lower", "latest": "upper"}
Timing = ModelTiming | PredictedTiming


def release(
    fit: Fit | Comparison,
    cost_test: Annotated[float | None, "The cost of a fix in test."] = None,
    cost_field: Annotated[float | None, "The cost of a fix in the field."] = None,
    cost_time: Annotated[float | None, "The cost of testing, per unit of time."] = None,
    lifecycle: Annotated[
        float | str | None,
        "When the product's life ends: a date, or a time from the start of testing; by default 10 "
        "times the time observed.",
    ] = None,
    reliability: Annotated[float | None, "The chance of a mission with no failure."] = None,
    mission: Annotated[
        float | str | None,
        "The length of a mission, such as 1 or 2w; by default one interval, or for failure times "
        "a twentieth of the time observed.",
    ] = None,
    intensity: Annotated[float | None, "The most failures per unit of time."] = None,
    effort: Annotated[
        Mapping[str, float] | None, "The covariates from now on; by default the last values."
    ] = None,
    level: Level = 0.9,
    *,
    remaining: Annotated[float | None, "The most defects that may be left."] = None,
    share: Annotated[float | None, "The share of all defects to find, such as 95%."] = None,
    on: Annotated[float | str | None, "The planned date or time, for the goal's chance."] = None,
    forecaster: ForecasterName = None,
) -> Answer:
    """Find when to release: a likely time and a safe one, for one goal or several.

    Args:
        fit: A comparison, to answer from its prediction. A `Fit`, or a comparison of one hazard,
            gives that model's own answer. The other arguments are described in the signature.

    Returns:
        The likely `time`, with `lower` and the safe `upper`, and the `chance` that the goal holds
        on the planned day, or else now.

    Raises:
        InputError: If there is no goal, or an argument is not valid.
    """
    data, level = fit.data, chance("--level", level)
    targets = {
        "reliability": None if reliability is None else chance("--reliability", reliability),
        "intensity": None if intensity is None else amount("--intensity", intensity, zero=False),
        "remaining": None if remaining is None else amount("--remaining", remaining),
        "share": None if share is None else chance("--share", share),
    }
    goals = Goals(
        costs_of(data, cost_test, cost_field, cost_time, lifecycle),
        {name: target for name, target in targets.items() if target is not None},
        mission_of(data, mission),
        by_covariate("--effort", effort, data),
    )
    if on is not None and not goals.targets:
        raise InputError("--on gives the chance of a target, and costs are none. Add --share.")
    planned, assumed = None if on is None else planned_time(data, on), []
    if goals.costs and lifecycle is None:
        end = release_words.moment(data, goals.costs.lifecycle)
        assumed.append(f"No --lifecycle was given, so the product's life is taken to end at {end}.")
    if reliability is not None and mission is None:
        length = counted(goals.mission, data.clock.unit)
        assumed.append(f"No --mission was given, so it is taken to be {length}.")
    defaults = [Statement("release.default", text, "doubt") for text in assumed]
    if (comparison := predicted_from(fit, forecaster)) is None:
        own = Problem("release", lambda x: _answer(ModelTiming(x, goals, level), planned, defaults))
        return solve(own, fit)
    future = predict(comparison, forecaster, effort=goals.effort or None)
    answer = _answer(
        PredictedTiming(future, goals, level), planned, [*comparison.warnings, *defaults]
    )
    about = {"problem": "release", "model": described(comparison.fits[0])}
    return replace(answer, values={**about, **answer.values, "forecaster": future.forecaster})


def _answer(timing: Timing, planned: float | None, said: Iterable[Statement]) -> Answer:
    data, goals = timing.data, timing.goals
    cheapest = timing.hindsight if goals.costs else None
    moments = {"now": data.end, "planned": planned, "hindsight": cheapest}
    outcomes = {name: _outcome(timing, name, t) for name, t in moments.items() if t is not None}
    outcomes |= {name: _outcome(timing, name, *timing.when(name)) for name in goals.names}
    records = {name: _record(data, outcome) for name, outcome in outcomes.items()}
    rows = [record for name, record in records.items() if name != "hindsight"]
    details = {"cost": _cost_curve(timing, outcomes)} if goals.costs else {}
    values = {
        **rows[-1],
        "chance": records.get("planned", records["now"])["chance"],
        "level": timing.level,
        "targets": dict(goals.targets),
        "mission": goals.mission,
        "lifecycle": goals.costs.lifecycle if goals.costs else None,
        "forecaster": None,
        "now": records.pop("now"),
        "planned": records.pop("planned", None),
        "goals": records,
        "cost_curve": details["cost"].to_dict("records") if details else None,
    }
    own = isinstance(timing, ModelTiming)
    words = release_words.statements(data, goals, outcomes, timing.level, own=own)
    said = [*said, *words, *timing.statements(values["time"])]
    sentences = [x for x in said if x.severity == "note"]
    doubts = [x for x in said if x.severity != "note"]
    return Answer(_table(data, goals, rows), sentences, values, doubts=doubts, details=details)


def _outcome(
    timing: Timing, goal: str, time: float, lower: float | None = None, upper: float | None = None
) -> Outcome:
    costs = timing.goals.costs
    wait, life = time - timing.data.end, costs.lifecycle if costs else -math.inf
    if math.isinf(time):
        return Outcome(goal, NEVER, time, lower, upper, wait)
    status = AT_END if time == life else AHEAD if wait > 0 else REACHED
    cost = float(timing.cost(np.array(time))) if time <= life else None
    given = goal in ("now", "planned")
    return Outcome(
        goal, None if given else status, time, lower, upper, wait, cost, *timing.figures(time)
    )


def _record(data: Data, outcome: Outcome) -> dict[str, Any]:
    record = {**vars(outcome), "estimate": outcome.time}
    for name, source in DATES.items():
        moment = None if record[source] is None else data.clock.date(record[source])
        record[name] = moment and moment.replace(microsecond=0)
    return record


def _table(data: Data, goals: Goals, records: list[dict[str, Any]]) -> "pd.DataFrame":
    import pandas as pd

    table = pd.DataFrame(records, dtype=object)
    times = ["time", "lower", "upper"]
    figures = ["cost"] * bool(goals.costs) + ["reliability", "intensity"]
    figures += ["chance"] * bool(goals.targets)
    dates = list(DATES) if data.clock.origin else []
    table = table.astype(dict.fromkeys([*times, *figures], float))
    table[["time", "lower"]] = table[["time", "lower"]].replace(math.inf, math.nan)
    return table[["goal", "status", *dates, *times, *figures]]


def _cost_curve(timing: Timing, outcomes: Mapping[str, Outcome]) -> "pd.DataFrame":
    """Over the whole life cycle, and more finely over the part that holds the answers."""
    import pandas as pd

    assert timing.goals.costs
    life = timing.goals.costs.lifecycle
    marks = [outcome.time for outcome in outcomes.values() if outcome.time <= life]
    near = np.linspace(0, min(2 * max(marks), life), 101)
    times = np.unique(np.r_[near, np.linspace(near[-1], life, 51), marks])
    return pd.DataFrame({"time": times, "cost": timing.cost(times)})


RELEASE = Problem("release", release, takes_comparison=True)
