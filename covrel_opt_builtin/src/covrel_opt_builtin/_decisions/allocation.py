"""The two allocation problems."""

from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, Literal

from covrel_core import Answer, Data, Fit, InputError, Problem

from . import allocation_words
from .activities import activities_of
from .advice import Advice
from .inputs import Level, amount, chance
from .planner import Planner

if TYPE_CHECKING:
    import pandas as pd

_MOST_INTERVALS = 60

Numbers = Mapping[str, float] | None
Costs = Annotated[Numbers, "The cost of a unit of each activity; by default 1."]
Floors = Annotated[Numbers, "The least effort in each interval; by default 0."]
Caps = Annotated[
    Numbers | Literal["none"], "The most effort in each interval; by default the most observed."
]
Intervals = Annotated[int, "How many coming intervals share the budget."]
Fixed = Annotated[Numbers, "Covariates that are not effort, and the value to hold each at."]


def max_discovery(
    fit: Fit,
    budget: Annotated[float, "What can be spent, over all the intervals."],
    costs: Costs = None,
    floors: Floors = None,
    caps: Caps = None,
    intervals: Intervals = 1,
    fixed: Fixed = None,
    level: Level = 0.9,
) -> Answer:
    """Find the most defects with a budget."""
    budget, level = amount("The budget (--budget)", budget), chance("--level", level)
    planner = Planner(activities_of(fit, costs, floors, caps, fixed), _count(intervals))
    if budget < planner.floor_cost * (1 - 1e-12):
        raise InputError(
            f"The floors alone cost {planner.floor_cost:g}, and the budget is {budget:g}. "
            "Raise --budget, or lower --floors."
        )
    split = planner.most(max(budget - planner.floor_cost, 0))
    return _answer(Advice(planner, split, budget, level))


def min_budget(
    fit: Fit,
    target: Annotated[float, "The defects to find, over all the intervals."],
    costs: Costs = None,
    floors: Floors = None,
    caps: Caps = None,
    intervals: Intervals = 1,
    fixed: Fixed = None,
    level: Level = 0.9,
) -> Answer:
    """Find a number of defects with the least budget."""
    target, level = amount("The target (--target)", target), chance("--level", level)
    planner = Planner(activities_of(fit, costs, floors, caps, fixed), _count(intervals))
    cheapest = planner.cheapest(target)
    split = planner.most(planner.room) if cheapest is None else cheapest
    budget = planner.floor_cost + float(split.sum())
    return _answer(Advice(planner, split, budget, level, target, cheapest is not None))


def _count(intervals: Any) -> int:
    if not isinstance(intervals, Real) or intervals not in range(1, _MOST_INTERVALS + 1):
        raise InputError(
            f"--intervals must be a whole number from 1 to {_MOST_INTERVALS}, not {intervals!r}."
        )
    return int(float(intervals))


def _answer(advice: Advice) -> Answer:
    given, marginal = advice.activities, advice.marginal()
    lower, upper = advice.interval or (None, None)
    plan = [
        {"interval": k + 1, "effort": dict(zip(given.names, row, strict=True)), "expected": found}
        for k, (row, found) in enumerate(
            zip(advice.plan.tolist(), advice.by_interval.tolist(), strict=True)
        )
    ]
    details = {"sensitivity": advice.sensitivity(), "marginal": marginal}
    values = {
        "budget": advice.budget,
        "expected": advice.expected,
        "effort": dict(zip(given.names, advice.plan.sum(axis=0).tolist(), strict=True)),
        "spent": advice.spent,
        "lower": lower,
        "upper": upper,
        "level": advice.level,
        "target": advice.target,
        "reached": None if advice.target is None else advice.reached,
        "last_mix": advice.last_mix,
        "zero_effort": advice.zero_effort,
        "fixed": dict(given.fixed),
        "plan": plan,
        **{name: table.to_dict("records") for name, table in details.items()},
    }
    return Answer(
        _table(advice, marginal),
        allocation_words.sentences(advice),
        values,
        doubts=allocation_words.doubts(advice),
        details=details,
    )


def _table(advice: Advice, marginal: "pd.DataFrame") -> "pd.DataFrame":
    import pandas as pd

    given, spends = advice.activities, advice.plan * advice.activities.costs
    if len(advice.plan) == 1:
        columns = {"activity": given.names, "effort": advice.plan[0], "cap": given.caps}
        margins = {"marginal": marginal["per_cost"], "first": marginal["first"]}
        return pd.DataFrame({**columns, "cost": spends[0], **margins})
    own = ("interval", "cost", "expected")
    headers = [f"{name} (effort)" if name in own else name for name in given.names]
    table = pd.DataFrame(advice.plan, columns=headers)
    table.insert(0, "interval", range(1, len(table) + 1))
    return table.assign(cost=spends.sum(axis=1), expected=advice.by_interval)


def data_objection(data: Data) -> str | None:
    if data.kind != "counts":
        return (
            f"{data.name} has failure times, with no covariates per interval. Allocation needs "
            "counts, with a column of effort for each activity."
        )
    if not data.covariates:
        return (
            f"{data.name} has no covariates, so there is no effort to allocate. "
            "Add a column of effort for each activity."
        )
    return None


def _suits(fit: Fit) -> str | None:
    if fit.covariates and fit.data.kind == "counts":
        return None
    return data_objection(fit.data) or (
        f"The model {fit.label} has no covariates, so by it effort explains little. "
        "Allocation needs a model that has some."
    )


MAX_DISCOVERY = Problem("max-discovery", max_discovery, suits=_suits)
MIN_BUDGET = Problem("min-budget", min_budget, suits=_suits)
