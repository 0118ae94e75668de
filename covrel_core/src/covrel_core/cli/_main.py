"""The `covrel` command: finds the subcommands, and turns errors into exit statuses."""

from __future__ import annotations

import sys
from typing import Any

import click

from .._kernel.errors import InputError
from .._kernel.plugins.registry import available, plugins
from ._commands import plugins_command, simulate_command, solve_command
from ._fit_command import fit_command
from ._output import WIDTH, fault, note


def _commands() -> dict[str, click.Command]:
    given = {
        name: item
        for name, item in available("commands").items()
        if isinstance(item, click.Command) and " " not in name
    }
    own = {"solve": solve_command, "simulate": simulate_command, "plugins": plugins_command}
    return {"fit": fit_command, **dict(sorted((given | own).items()))}


class _Covrel(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_commands())

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return _commands().get(name)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            note(f"Error: {error}")
            ctx.exit(2)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception as error:
            note(f"Error: {fault(error)}")
            ctx.exit(1)


@click.group(
    "covrel",
    cls=_Covrel,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": WIDTH},
)
@click.version_option(package_name="covrel-core", prog_name="covrel")
def main() -> None:
    """How many defects are left, how many come next, where to test, and when to ship.

    Try it on simulated data: covrel fit example:weekly
    """
    for stream in (sys.stdout, sys.stderr):  # a legacy console lacks ω and →
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    if click.get_current_context().invoked_subcommand != "plugins":
        for plugin in plugins():
            for words in plugin.faults:
                note(f"Plugin {plugin.name}: {words}")
