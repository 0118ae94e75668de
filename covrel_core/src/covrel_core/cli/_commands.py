"""The core's own commands: simulate and plugins."""

from __future__ import annotations

from typing import Any

import click

from .._io.files import write_file
from .._io.result_option import ResultOption
from .._kernel.errors import InputError
from .._kernel.models.links import LINKS
from .._kernel.models.model import TRANSFORMS
from .._kernel.plugins.registry import available, plugins
from .._kernel.prediction.comparison import describe_data
from .._kernel.statement import Statement
from .._kernel.verbs.simulation import simulate
from .._version import __version__
from ._options import FORMATS, NUMBERS, format_option
from ._output import Output, note, show, to_csv
from ._progress import progress_line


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
        text = f"Observation goes on after the last failure: read this with --end {data.end:g}."
        note(Statement("run.option", text))
    if output:
        write_file(output, to_csv(table))
    else:
        show(Output(table, {"data": describe_data(data), "rows": table}), style)


def plugin_faults() -> list[Statement]:
    lines = (f"Plugin {plugin.name}: {fault}" for plugin in plugins() for fault in plugin.faults)
    return [Statement("plugin.fault", line, "doubt") for line in lines]


def _as_typed(item: Any) -> str:
    is_flag = isinstance(item, ResultOption | click.Option)
    return "--" + item.name.replace("_", "-") if is_flag else item.name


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
    if (context := click.get_current_context()).invoked_subcommand:
        context.with_resource(progress_line())
        return
    import pandas as pd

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
    version = Statement("plugin.version", f"covrel_core {__version__}")
    values = {"version": __version__, "plugins": entries}
    show(Output(table, values, sentences=[version], doubts=plugin_faults()), style)
