"""The one-screen answer of covrel, with the backlog and a release gate."""

import click
from covrel_core import hookimpl

from ._command import status_command
from ._many_projects import status_table
from ._result import Status
from ._status import status

__all__ = ["Status", "status", "status_table"]


@hookimpl
def covrel_commands() -> list[click.Command]:
    return [status_command]
