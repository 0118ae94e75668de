"""`covrel allocate` and `covrel release`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from covrel_core import Answer, Data, InputError
from covrel_core.cli import Job, Output, data_command, note, options_for

from .allocation import allocate, data_objection
from .release import DATES, release
from .release_words import stamp

if TYPE_CHECKING:
    import pandas as pd


@data_command("allocate", options=options_for(allocate))
def allocate_command(job: Job, **inputs: Any) -> Output:
    """Say where the next effort should go.

    Give --budget to find the most defects with it, or --target to find that many at least cost.
    In the table, marginal is the defects that one more unit of money would find by the model, and
    first is how often the activity is the best first use of money, over that model's uncertainty.
    """
    if objection := data_objection(job.data):  # before the wait for the fits
        raise InputError(objection)
    answer = allocate(job.comparison, **inputs)
    advised = ", ".join(f"{name}={x:.4g}" for name, x in answer["effort"].items() if x) or "none"
    status = "ok" if answer["reached"] in (None, True) else "unreachable"
    figures = {name: answer[name] for name in ("spent", "expected", "lower", "upper")}
    return _output(job, answer, {"status": status, "effort": advised, **figures})


@data_command("release", options=options_for(release))
def release_command(job: Job, **inputs: Any) -> Output:
    """Say when to release: a likely date and a safe one.

    Give --share, --remaining, --reliability with --mission, --intensity, or the three costs. With
    several goals, the answer is the cheapest time that meets every target.
    """
    answer = release(job.comparison, **inputs)
    columns = ["status", "time", "lower", "upper", *(["date"] if job.data.clock.origin else [])]
    row = answer.rows[columns].iloc[-1].to_dict()
    output = _output(job, answer, row | ({"chance": answer["chance"]} if answer["planned"] else {}))
    return replace(output, shown=_in_dates(job.data, answer)) if job.data.clock.origin else output


def _in_dates(data: Data, answer: Answer) -> "pd.DataFrame":
    """The table without the times, which its dates repeat."""
    records = [answer["goals"].get(goal) or answer[goal] for goal in answer.rows["goal"]]
    dates = {
        name: [None if row[time] is None else stamp(data, row[time]) for row in records]
        for name, time in DATES.items()
    }
    return answer.rows.assign(**dates).drop(columns=list(DATES.values()))


def _output(job: Job, answer: Answer, row: Mapping[str, object]) -> Output:
    for line in job.comparison.notes:
        note(line)
    model = answer["model"]["hazard"], tuple(answer["model"]["covariates"])
    used = next(fit for fit in job.comparison if (fit.hazard, fit.covariates) == model)
    warnings = [x for x in answer.doubts if getattr(x, "severity", None) == "warning"]
    return Output(
        answer.rows,
        answer.values,
        row={"model": used.label, **row},
        warnings=warnings,
        sentences=answer.sentences,
        doubts=[doubt for doubt in answer.doubts if doubt not in warnings],
        result=answer,
    )
