"""The allocation problems."""

import inspect
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, Literal

from covrel_core import Answer, Comparison, Data, Fit, InputError, Problem, Statement, solve
from covrel_core.text import listed

from . import allocation_words
from .activities import activities_of
from .advice import Advice
from .inputs import ForecasterName, Level, Numbers, amount, by_covariate, chance
from .one_model import predicted_from
from .planner import Planner
from .promise import Promise

if TYPE_CHECKING:
    import pandas as pd

_MOST_INTERVALS = 60
# Doubts that the prediction allows for.
_OF_THE_FIT_ALONE = ("fit.lags", "fit.dispersion", "fit.boundary")


def allocate(
    fit: Fit | Comparison,
    budget: Annotated[float | None, "What can be spent, over all the intervals."] = None,
    target: Annotated[float | None, "The defects to find, over all the intervals."] = None,
    costs: Annotated[Numbers, "The cost of a unit of each activity; by default 1."] = None,
    floors: Annotated[Numbers, "The least effort in each interval; by default 0."] = None,
    caps: Annotated[
        Numbers | Literal["none"], "The most effort in each interval; by default the most observed."
    ] = None,
    intervals: Annotated[int, "How many coming intervals share the budget."] = 1,
    fixed: Annotated[Numbers, "Covariates that are not effort, and the value of each."] = None,
    level: Level = 0.9,
    *,
    forecaster: ForecasterName = None,
) -> Answer:
    """Say where the next effort should go: to find most with a budget, or a target at least cost.

    Args:
        fit: A comparison, whose best fit with covariates gives the mix, and whose prediction the
            outcome. A `Fit`, or a comparison of one hazard, gives that model's own answer. The
            other arguments are described in the signature.

    Returns:
        The `effort` for each activity, and the defects `expected`, with `lower` and `upper`.

    Raises:
        InputError: If no effort can be allocated, or an argument is not valid.
    """
    if (budget is None) == (target is None):
        raise InputError("Give either --budget, to spend, or --target, the defects to find.")
    budget = None if budget is None else amount("The budget (--budget)", budget)
    target = None if target is None else amount("The target (--target)", target)
    if not isinstance(intervals, Real) or intervals not in range(1, _MOST_INTERVALS + 1):
        raise InputError(
            f"--intervals must be a whole number from 1 to {_MOST_INTERVALS}, not {intervals!r}."
        )
    if objection := data_objection(fit.data):
        raise InputError(objection)
    level, comparison = chance("--level", level), predicted_from(fit, forecaster)

    def advise(used: Fit) -> Answer:
        planner = Planner(activities_of(used, costs, floors, caps, fixed), int(intervals))
        promise = None if comparison is None else Promise(planner, comparison, forecaster)
        return _answer(_advice(planner, promise, budget, target, level))

    held = by_covariate("--fixed", fixed, fit.data)
    fits = list(fit) if isinstance(fit, Comparison) else [fit]
    any_free = any(x.status != "failed" and set(x.covariates) - set(held) for x in fits)
    name = "min-budget" if budget is None else "max-discovery"
    answer = solve(Problem(name, advise, suits=lambda x: _objection(x, held, any_free)), fit)
    if comparison is None:
        return answer
    doubts = [
        x for x in answer.doubts if not (isinstance(x, Statement) and x.code in _OF_THE_FIT_ALONE)
    ]
    return replace(answer, doubts=doubts)


def _advice(
    planner: Planner,
    promise: Promise | None,
    budget: float | None,
    target: float | None,
    level: float,
) -> Advice:
    judge = promise or planner
    if budget is None:
        cheapest = judge.cheapest(target or 0)
        split = judge.most(planner.room) if cheapest is None else cheapest
        budget = planner.floor_cost + float(split.sum())
        return Advice(planner, promise, split, budget, level, target, cheapest is not None)
    if budget < planner.floor_cost * (1 - 1e-12):
        raise InputError(
            f"The floors alone cost {planner.floor_cost:g}, and the budget is {budget:g}. "
            "Raise --budget, or lower --floors."
        )
    return Advice(planner, promise, judge.most(max(budget - planner.floor_cost, 0)), budget, level)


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
        "estimate": advice.expected,
        "forecaster": advice.future and advice.future.forecaster,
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
    said = list(allocation_words.statements(advice))
    sentences = [x for x in said if x.severity == "note"]
    doubts = [x for x in said if x.severity != "note"]
    return Answer(_table(advice, marginal), sentences, values, doubts=doubts, details=details)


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
    if all(x.min() == x.max() for x in data.covariates.values()):
        return (
            f"In {data.name}, {listed(data.covariates)} never varies, so the data cannot show what "
            "more or less of it finds. Record intervals with different effort."
        )
    return None


def _objection(fit: Fit, held: Mapping[str, float], any_free: bool) -> str | None:
    if set(fit.covariates) - set(held):
        return None
    which = "only covariates that are held fixed" if fit.covariates else "no covariates"
    if any_free:
        return f"Here effort explains little: the best model, {fit.label}, has {which}."
    return (
        f"{fit.label} has {which}, and no fitted model has any that are free to allocate. Name "
        "activities that vary in --covariates, and leave them out of --fixed."
    )


def _problem(name: str, goal: str, summary: str) -> Problem:
    """`allocate`, with one of its two goals required and the other left out."""
    whole = inspect.signature(allocate)
    first, *rest = whole.parameters.values()
    required = whole.parameters[goal].replace(default=inspect.Parameter.empty)
    signature = whole.replace(parameters=[first, required, *rest[2:]])

    def function(*arguments: Any, **named: Any) -> Answer:
        return allocate(**signature.bind(*arguments, **named).arguments)

    function.__signature__, function.__doc__ = signature, summary  # type: ignore[attr-defined]
    return Problem(name, function, suits=_suits, takes_comparison=True)


def _suits(fit: Fit) -> str | None:
    return data_objection(fit.data) or _objection(fit, {}, any_free=True)


MAX_DISCOVERY = _problem("max-discovery", "budget", "Find the most defects with a budget.")
MIN_BUDGET = _problem("min-budget", "target", "Find a number of defects with the least budget.")
