"""Regression across modules for covrel: which module hides the most defects?"""

import click
from covrel_core import hookimpl

from ._analysis import modules
from ._command import modules_command

__all__ = ["modules"]


@hookimpl
def covrel_commands() -> list[click.Command]:
    return [modules_command]
