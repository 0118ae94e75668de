"""covrel.toml, which holds the data file, its options and the goals."""

import click
from covrel_core import hookimpl

from ._option import ConfigOption

__all__: list[str] = []


@hookimpl
def covrel_commands() -> list[click.Option]:
    return [ConfigOption()]
