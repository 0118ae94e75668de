"""`covrel status`."""

from __future__ import annotations

from typing import Any

import click
from covrel_core import Statement
from covrel_core.cli import Job, Output, data_command, options_for
from covrel_opt_builtin import release

from ._calendar import week_of
from ._gate import UNMET, require_target, verdict
from ._groups import status_by_group
from ._screen import fitted
from ._status import status

_OPTIONS = [
    click.Option(
        ["--horizon"],
        metavar="LENGTH",
        help="Steps, a date, or a length such as 10d; by default 4w, or else 4 steps.",
    ),
    click.Option(
        ["--check"],
        is_flag=True,
        help="Exit with 3 unless the goal holds with the chance --level, now or --on that day.",
    ),
    *options_for(release),
]
_MORE = "More: covrel report on the same data has the pictures and every doubt."
_DATES = " --start DATE gives dates."
_UNIT_AND_DATES = " For dates: --time-unit, --start."


@data_command("status", options=_OPTIONS, grouped=status_by_group, brief=True)
def status_command(job: Job, check: bool, **asked: Any) -> Output:
    """Say on one screen where testing stands, and when to release.

    The goals are those of release; by default --share 95%. --by gives one ranked table, and
    several files give one row each.
    """
    require_target(check, asked)
    # One of many data sets is given no progress line, and its row has no place for the history.
    found = status(job.comparison, history=job.progress is not None, **asked)
    clock = job.data.clock
    dates = "" if clock.origin else _DATES if week_of(job.data) else _UNIT_AND_DATES
    lines = [*found.sentences, Statement("run.more", _MORE + dates)]
    if check:
        last = max(k for k, line in enumerate(lines) if line.topic == "release")
        lines.insert(last + 1, verdict(found))
    sentences, doubts = fitted(found.warnings, lines, found.doubts)
    table = found.table()
    return Output(
        table,
        found.to_dict,
        shown=table[:0],
        row=found._row,
        warnings=found.warnings,
        sentences=sentences,
        doubts=doubts,
        notes=[*lines, *found.doubts],
        result=found,
        exit_status=UNMET if check and not found.passed else 0,
    )
