"""`covrel simulate`: data from known parameters, to judge a model or a method by."""

from typing import Any, get_args, get_type_hints

import click
from covrel_core import InputError, Statement, simulate, write_file
from covrel_core.cli import NUMBERS, Output, format_option, note, show, to_csv

_HINTS = get_type_hints(simulate)


def _choice(argument: str) -> click.ParamType:
    """The words that this argument of `simulate` takes."""
    parts = get_args(_HINTS[argument])
    return click.Choice(get_args(parts[0]) or parts)


@click.command("simulate")
@click.argument("hazard")
@click.option(
    "--parameters",
    type=NUMBERS,
    required=True,
    help="omega, the hazard's own, and beta_X for each covariate X, drawn evenly from 0 to 10.",
)
@click.option("-n", "size", type=int, default=30, help="Intervals, or failures. Default: 30.")
@click.option("--kind", type=_choice("kind"), help="Times are observed until N.")
@click.option("--transform", type=_choice("transform"), help="How the covariates enter.")
@click.option("--link", type=_choice("link"), default="cox", help="For discrete hazards.")
@click.option("--seed", type=int, default=0, help="The same seed gives the same data. Default: 0.")
@format_option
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
        show(Output(table, {"data": data, "rows": table}), style)


_style = next(
    x for x in simulate_command.params if isinstance(x, click.Option) and x.name == "style"
)
_style.default, _style.help = "csv", "csv (the default), table, json, markdown or latex."
