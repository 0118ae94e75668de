"""The covrel web app: `covrel serve`."""

import click
from covrel_core import hookimpl

from ._serve_command import ServeCommand

__all__: list[str] = []


@hookimpl
def covrel_commands() -> list[click.Command]:
    return [ServeCommand()]
