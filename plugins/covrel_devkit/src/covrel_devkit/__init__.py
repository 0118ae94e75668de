"""Scaffolding and conformance checks for covrel plugins."""

import click
from covrel_core import hookimpl

from ._checks import Check, checks
from ._commands import check_command, new_command

__all__ = ["Check", "checks"]


@hookimpl
def covrel_commands() -> list[click.Command]:
    return [new_command, check_command]
