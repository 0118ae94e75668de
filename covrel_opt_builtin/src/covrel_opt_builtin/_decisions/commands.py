"""`covrel allocate` and `covrel release`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click
from covrel_core import Answer, Comparison, Data, Fit, InputError, solve
from covrel_core.cli import Job, Output, data_command, note, options_for

from . import second_opinion
from .allocation import MAX_DISCOVERY, MIN_BUDGET, data_objection
from .inputs import by_covariate
from .release import DATES, RELEASE, goals_of
from .release_words import stamp

if TYPE_CHECKING:
    import pandas as pd

_EXPLAINS_LITTLE = "Here effort explains little"
_ON_TOP = (_EXPLAINS_LITTLE, "Lately")  # the doubts that can undo the advice


def _allocation_options() -> list[click.Option]:
    budget, *shared = options_for(MAX_DISCOVERY.function)
    target = options_for(MIN_BUDGET.function)[0]
    budget.required = target.required = False
    return [budget, target, *shared]


@data_command("allocate", options=_allocation_options())
def allocate_command(job: Job, **options: Any) -> Output:
    """Say where the next effort should go.

    Give --budget to find the most defects with it, or --target to find that many at least cost.
    In the table, marginal is the defects that one more unit of money would find, and first is how
    often the activity is the best first use of money, over the uncertainty in the model.
    """
    inputs = {name: value for name, value in options.items() if value is not None}
    if ("budget" in inputs) == ("target" in inputs):
        raise InputError("Give either --budget, to spend, or --target, the defects to find.")
    if objection := data_objection(job.data):
        raise InputError(objection)
    fixed, comparison = by_covariate("--fixed", inputs.get("fixed"), job.data), job.comparison
    effort_fitted = any(
        fit.status != "failed" and set(fit.covariates) - set(fixed) for fit in comparison
    )

    def suits(fit: Fit) -> str | None:
        if set(fit.covariates) - set(fixed):
            return None
        if not effort_fitted:
            return (
                "No fitted model has covariates that are free to allocate. "
                "Name the activities in --covariates, and leave them out of --fixed."
            )
        which = "only covariates that are held fixed" if fit.covariates else "no covariates"
        return f"{_EXPLAINS_LITTLE}: the best model, {fit.label}, has {which}."

    problem = MAX_DISCOVERY if "budget" in inputs else MIN_BUDGET
    answer = solve(replace(problem, suits=suits), comparison, **inputs)
    advised = ", ".join(f"{name}={x:.4g}" for name, x in answer["effort"].items() if x) or "none"
    status = "ok" if answer["reached"] in (None, True) else "unreachable"
    figures = {name: answer[name] for name in ("spent", "expected", "lower", "upper")}
    others = second_opinion.on_allocation(comparison, answer, inputs)
    return _output(comparison, answer, others, {"status": status, "effort": advised, **figures})


@data_command("release", options=options_for(RELEASE.function))
def release_command(job: Job, level: float, **inputs: Any) -> Output:
    """Say when to release.

    Give the three costs, or --reliability with --mission, or --intensity. With several goals, the
    answer is the cheapest time that meets every target. Times are in the data's own unit.
    """
    goals = goals_of(job.data, **inputs)
    answer = solve(RELEASE, job.comparison, level=level, **inputs)
    others = second_opinion.on_release(job.comparison, answer, goals)
    columns = ["status", "time", "lower", "upper", *(["date"] if job.data.clock.origin else [])]
    row = answer.rows[columns].iloc[-1].to_dict()
    output = _output(job.comparison, answer, others, row)
    return replace(output, shown=_in_dates(job.data, answer)) if job.data.clock.origin else output


def _in_dates(data: Data, answer: Answer) -> "pd.DataFrame":
    """The table without the times, which its dates repeat."""
    records = [{"now": answer["now"], **answer["goals"]}[goal] for goal in answer.rows["goal"]]
    dates = {
        name: [None if row[time] is None else stamp(data, row[time]) for row in records]
        for name, time in DATES.items()
    }
    return answer.rows.assign(**dates).drop(columns=list(DATES.values()))


def _output(
    comparison: Comparison, answer: Answer, others: Sequence[str], row: Mapping[str, Any]
) -> Output:
    for line in comparison.notes:
        note(line)
    answer = replace(answer, doubts=[*others, *answer.doubts])
    warnings = comparison.warnings + [x for x in answer.doubts if x.startswith(_ON_TOP)]
    return Output(
        answer.rows,
        answer.values,
        row={"model": second_opinion.used_by(comparison, answer).label, **row},
        warnings=warnings,
        sentences=answer.sentences,
        doubts=[doubt for doubt in answer.doubts if doubt not in warnings],
        result=answer,
    )
