"""`covrel fit`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._kernel.plugins.registry import available
from .._kernel.prediction.comparison import Comparison
from .._kernel.results import on_demand
from .._kernel.results.fit import Measure
from .._kernel.results.wording import estimates_sentence
from ._data_command import data_command
from ._opened_data import Job
from ._output import WIDTH, Output, cells, note

if TYPE_CHECKING:
    import pandas as pd

_SHOWN_MEASURES = ("llf", "aicc", "bic", "psse")


@data_command("fit")
def fit_command(job: Job) -> Output:
    """Fit and rank models, and say how many defects remain.

    Every hazard that applies is tried on every subset of the covariates. Several files, or
    --all-sheets, give one table with a row for each.
    """
    comparison = job.comparison
    best = comparison.best
    for line in comparison.notes:
        note(line)

    def complete() -> Comparison:
        for detail in ("holdout", "profiles"):
            on_demand.prepare(comparison.fits, detail, job.executor, job.progress)
        return comparison

    def row() -> dict[str, Any]:
        lower, upper = best.remaining_interval or (None, None)
        found = {"failures": job.data.failures, "model": best.label, "status": best.status}
        limits = {"remaining_lower": lower, "remaining_upper": upper}
        return found | {"remaining": best.remaining} | limits

    return Output(
        lambda: _with_parameters(complete()),
        lambda: complete().to_dict(),
        shown=lambda: _ranking(comparison, job.top or 10),
        row=row,
        warnings=comparison.warnings,
        sentences=[*comparison.sentences, *estimates_sentence(best)],
        doubts=comparison.doubts,
        result=comparison,
    )


def _ranking(comparison: Comparison, top: int) -> pd.DataFrame:
    known = [name for name, item in available("measures").items() if isinstance(item, Measure)]
    wanted = [comparison.rank_by if name == "aicc" else name for name in _SHOWN_MEASURES]
    if comparison.rank_by not in known:
        wanted = list(_SHOWN_MEASURES)
    measures = [name for name in dict.fromkeys(wanted) if name in known]
    table = comparison.table(top, measures).rename_axis("#")
    table["covariates"] = table["covariates"].replace("", "none")
    covariates = ["covariates"] if comparison.data.covariates else ["family"]
    table = table[["hazard", *covariates, "status", "score", *measures, "remaining"]]
    for spare in ("bic", "llf"):  # the answer, in the last column, must stay on the page
        widths = [max(map(len, [name, *column])) + 2 for name, column in cells(table).items()]
        if sum(widths) - 2 > WIDTH and spare != comparison.rank_by:
            table = table.drop(columns=spare, errors="ignore")
    return table


def _with_parameters(comparison: Comparison) -> pd.DataFrame:
    import pandas as pd

    table = comparison.table(intervals=True)
    on_demand.prepare(comparison.fits, "errors")
    rows = [
        {
            f"{name}_{key}": row[key]
            for name, row in fit.parameters.items()
            for key in ("estimate", "se")
        }
        for fit in comparison.fits
    ]
    return table.join(pd.DataFrame(rows, index=table.index, dtype=float))
