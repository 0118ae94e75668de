"""`covrel status`."""

from __future__ import annotations

from typing import Any

import click
from covrel_core.cli import Job, Output, data_command, options_for
from covrel_opt_builtin import release

from ._status import status

_OPTIONS = [
    click.Option(
        ["--horizon"],
        metavar="LENGTH",
        help="Steps, a date, or a length such as 10d; by default 4w, or else 4 steps.",
    ),
    *options_for(release),
]


@data_command("status", options=_OPTIONS)
def status_command(job: Job, **asked: Any) -> Output:
    """Say on one screen where testing stands, and when to release."""
    found = status(job.comparison, **asked)
    table = found.table()
    return Output(
        table,
        found.to_dict,
        shown=table[:0],
        row=found._row,
        warnings=found.warnings,
        sentences=found.sentences,
        doubts=found.doubts,
        result=found,
    )
