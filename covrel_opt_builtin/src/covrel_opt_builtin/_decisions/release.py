"""The release problem."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from covrel_core import Answer, Data, Fit, InputError, Problem

from . import release_words
from .inputs import Level, amount, by_covariate, chance
from .outcome import Outcome, outcome_at
from .timing import Costs, Goals
from .uncertainty import interval_doubts, limits, plausible
from .words import counted

if TYPE_CHECKING:
    import pandas as pd

_LIFECYCLES = 10  # the default life cycle, in lengths of the test so far
_LONGEST_MISSION = 20_000  # in intervals
DATES = {"date": "time", "earliest": "lower", "latest": "upper"}


def release(
    fit: Fit,
    cost_test: Annotated[float | None, "The cost of a fix in test."] = None,
    cost_field: Annotated[float | None, "The cost of a fix in the field."] = None,
    cost_time: Annotated[float | None, "The cost of testing, per unit of time."] = None,
    lifecycle: Annotated[
        float | None,
        "When the product's life ends, counted from the start of testing; by default 10 times "
        "the time observed.",
    ] = None,
    reliability: Annotated[float | None, "The chance of a mission with no failure."] = None,
    mission: Annotated[
        float | None,
        "The length of a mission; by default one interval, or for failure times a twentieth of "
        "the time observed.",
    ] = None,
    intensity: Annotated[float | None, "The most failures per unit of time."] = None,
    effort: Annotated[
        Mapping[str, float] | None, "The covariates from now on; by default the last values."
    ] = None,
    level: Level = 0.9,
) -> Answer:
    """Find when to release: by cost, by reliability, by failure intensity, or by several."""
    goals = goals_of(
        fit.data,
        cost_test,
        cost_field,
        cost_time,
        lifecycle,
        reliability,
        mission,
        intensity,
        effort,
    )
    level, draws = chance("--level", level), plausible(fit)
    drawn = goals.times(fit, draws) if draws else {}
    outcomes = {"now": outcome_at(fit, goals, "now", fit.data.end)}
    if goals.costs:
        outcomes["hindsight"] = outcome_at(fit, goals, "hindsight", float(goals.cheapest(fit, 0)))
    for name, time in goals.times(fit, fit).items():
        interval = limits(drawn[name], level, float(time)) if drawn else None
        outcomes[name] = outcome_at(fit, goals, name, float(time), interval)
    records = {name: _record(fit.data, outcome) for name, outcome in outcomes.items()}
    details = {"cost": _cost_curve(fit, goals, outcomes)} if goals.costs else {}
    values = {
        **records[goals.names[-1]],
        "level": level,
        "mission": goals.mission,
        "lifecycle": goals.costs.lifecycle if goals.costs else None,
        "now": records.pop("now"),
        "goals": records,
        "cost_curve": details["cost"].to_dict("records") if details else None,
    }
    doubts = release_words.doubts(fit, goals)
    if goals.costs and lifecycle is None:
        end = release_words.moment(fit.data, goals.costs.lifecycle)
        doubts.append(f"No --lifecycle was given, so the product's life is taken to end at {end}.")
    if reliability is not None and mission is None:
        length = counted(goals.mission, fit.data.clock.unit)
        doubts.append(f"No --mission was given, so it is taken to be {length}.")
    return Answer(
        _table(fit.data, goals, [values["now"], *(records[name] for name in goals.names)]),
        release_words.sentences(fit, goals, outcomes, level),
        values,
        doubts=[*doubts, *interval_doubts(fit, draws)],
        details=details,
    )


def goals_of(
    data: Data,
    cost_test: Any = None,
    cost_field: Any = None,
    cost_time: Any = None,
    lifecycle: Any = None,
    reliability: Any = None,
    mission: Any = None,
    intensity: Any = None,
    effort: Any = None,
) -> Goals:
    goals = Goals(
        _costs(data, cost_test, cost_field, cost_time, lifecycle),
        None if reliability is None else chance("--reliability", reliability),
        data.step if mission is None else amount("--mission", mission, zero=False),
        None if intensity is None else amount("--intensity", intensity, zero=False),
        by_covariate("--effort", effort, data),
    )
    if data.kind == "counts" and goals.mission > _LONGEST_MISSION * data.step:
        raise InputError(
            f"--mission {goals.mission:g} spans over {_LONGEST_MISSION:,} intervals. "
            f"Give it in the data's own unit, the {data.clock.unit}."
        )
    if not goals.names:
        raise InputError(
            "Say what the release must achieve: give --reliability with --mission, or "
            "--intensity, or the costs --cost-test, --cost-field and --cost-time."
        )
    return goals


def _costs(data: Data, test: Any, field: Any, time: Any, lifecycle: Any) -> Costs | None:
    given = {"--cost-test": test, "--cost-field": field, "--cost-time": time}
    known = {flag: amount(flag, value) for flag, value in given.items() if value is not None}
    if not known and lifecycle is None:
        return None
    if known.get("--cost-field", math.inf) <= known.get("--cost-test", -math.inf):
        raise InputError(
            f"A fix in the field (--cost-field {field:g}) must cost more than a fix in test "
            f"(--cost-test {test:g}), or testing never pays. Check both costs."
        )
    if missing := [flag for flag in given if flag not in known]:
        raise InputError(f"Release by cost needs all three costs. Give {', '.join(missing)}.")
    life = _LIFECYCLES * data.end if lifecycle is None else amount("--lifecycle", lifecycle)
    if life <= data.end:
        raise InputError(
            f"--lifecycle counts from the start of testing, so {life:g} is already over. "
            f"Give more than the time observed, {data.end:g}."
        )
    return Costs(float(test), float(field), float(time), life)


def _record(data: Data, outcome: Outcome) -> dict[str, Any]:
    record = dict(vars(outcome))
    for name, source in DATES.items():
        moment = None if record[source] is None else data.clock.date(record[source])
        record[name] = moment and moment.replace(microsecond=0)
    return record


def _table(data: Data, goals: Goals, records: list[dict[str, Any]]) -> "pd.DataFrame":
    import pandas as pd

    table = pd.DataFrame(records, dtype=object)
    times = ["time", "lower", "upper"]
    figures = [*(["cost"] if goals.costs else []), "reliability", "intensity"]
    dates = list(DATES) if data.clock.origin else []
    table = table.astype(dict.fromkeys([*times, *figures], float))
    table[["time", "lower"]] = table[["time", "lower"]].replace(math.inf, math.nan)
    return table[["goal", "status", *dates, *times, *figures]]


def _cost_curve(fit: Fit, goals: Goals, outcomes: Mapping[str, Outcome]) -> "pd.DataFrame":
    """Over the whole life cycle, and more finely over the part that holds the answers."""
    import pandas as pd

    assert goals.costs
    life = goals.costs.lifecycle
    marks = [outcome.time for outcome in outcomes.values() if outcome.time <= life]
    near = np.linspace(0, min(2 * max(marks), life), 101)
    times = np.unique(np.r_[near, np.linspace(near[-1], life, 51), marks])
    return pd.DataFrame({"time": times, "cost": goals.cost(fit, times)})


RELEASE = Problem("release", release)
