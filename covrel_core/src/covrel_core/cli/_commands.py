"""The core's own commands: fit, solve, simulate and plugins."""

from __future__ import annotations

import functools
from importlib import metadata
from typing import TYPE_CHECKING, Any

import click

from .._io.files import write_file
from .._io.result_option import ResultOption
from .._kernel.errors import InputError
from .._kernel.models.links import LINKS
from .._kernel.models.model import TRANSFORMS
from .._kernel.plugins.registry import available, find, plugins
from .._kernel.prediction.comparison import Comparison, describe_data
from .._kernel.results import on_demand
from .._kernel.results.answer import Answer
from .._kernel.results.fit import Measure
from .._kernel.results.wording import estimates_sentence
from .._kernel.verbs.problems import Problem, solve
from .._kernel.verbs.simulation import simulate
from ._data_command import data_command
from ._opened_data import Job
from ._options import FORMATS, NUMBERS, format_option, options_for
from ._output import WIDTH, Output, cells, note, show, to_csv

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


def _solve(problem: Problem, job: Job, /, **inputs: Any) -> Answer:
    given = {name: value for name, value in inputs.items() if value is not None}
    return solve(problem, job.comparison, **given)


class _Problems(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(available("problems"))

    def get_command(self, ctx: click.Context, name: str) -> click.Command:
        problem = find("problems", name)
        function = functools.partial(_solve, problem)
        function.__doc__ = problem.function.__doc__
        return data_command(problem.name, options=options_for(problem.function))(function)


solve_command = _Problems(
    "solve",
    subcommand_metavar="NAME DATA [OPTIONS]",
    help="Solve any plugin's problem on the best model.\n\nSee: covrel solve NAME --help",
)


@click.command("simulate")
@click.argument("hazard")
@click.option(
    "--parameters",
    type=NUMBERS,
    required=True,
    help="omega, the hazard's own, and beta_X for each covariate X, drawn evenly from 0 to 10.",
)
@click.option("-n", "size", type=int, default=30, help="Intervals, or failures. Default: 30.")
@click.option("--kind", type=click.Choice(["counts", "times"]), help="Times are observed until N.")
@click.option("--transform", type=click.Choice(TRANSFORMS), help="How the covariates enter.")
@click.option("--link", type=click.Choice(list(LINKS)), default="cox", help="For discrete hazards.")
@click.option("--seed", type=int, default=0, help="The same seed gives the same data. Default: 0.")
@click.option("--format", "style", type=click.Choice(FORMATS), default="csv", help="Default: csv.")
@click.option("-o", "--output", metavar="FILE", help="Write CSV to this file.")
def simulate_command(
    hazard: str,
    parameters: dict[str, float],
    size: int,
    style: str,
    output: str | None,
    **rest: Any,
) -> None:
    """Make data from a model with known parameters.

    For example: covrel simulate gm --parameters omega=100,b=0.05,beta_E=0.1
    """
    if output and style != "csv":
        raise InputError("--output writes CSV. Leave out --format, or redirect standard output.")
    data = simulate(hazard, parameters, size, **rest)
    table = data.table()
    if data.end > data.times[-1]:
        note(f"Observation goes on after the last failure: read this with --end {data.end:g}.")
    if output:
        write_file(output, to_csv(table))
    else:
        show(Output(table, {"data": describe_data(data), "rows": table}), style)


def _as_typed(item: Any) -> str:
    return f"--{item.name}" if isinstance(item, ResultOption) else item.name


class _Plugins(click.Group):
    """A plugin adds a subcommand by giving a command named "plugins NAME"."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name.split()[1] for name in available("commands") if name.startswith("plugins ")]

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return available("commands").get(f"plugins {name}")


@click.group("plugins", cls=_Plugins, invoke_without_command=True)
@format_option
def plugins_command(style: str) -> None:
    """List the plugins and what each gives; check or start one."""
    import pandas as pd

    if click.get_current_context().invoked_subcommand:
        return
    entries: list[dict[str, Any]] = [
        {
            "name": plugin.name,
            "version": plugin.version,
            "gives": {kind: list(map(_as_typed, items)) for kind, items in plugin.gives.items()},
            "faults": plugin.faults,
        }
        for plugin in plugins()
    ]
    rows = [
        (entry["name"], entry["version"], kind, ", ".join(names))
        for entry in entries
        for kind, names in (entry["gives"] or {"nothing": []}).items()
    ]
    table = pd.DataFrame(rows, columns=["plugin", "version", "gives", "names"])
    faults = [f"Plugin {plugin.name}: {fault}" for plugin in plugins() for fault in plugin.faults]
    version = metadata.version("covrel-core")
    values = {"version": version, "plugins": entries}
    show(Output(table, values, sentences=[f"covrel_core {version}"], doubts=faults), style)
