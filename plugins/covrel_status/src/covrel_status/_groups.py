"""`covrel status --by`: one table of all groups, the worst first."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from covrel_core import Data, InputError, NoFailuresError, Statement, compare, run_all
from covrel_core.cli import Groups, Job, Output
from covrel_core.text import counted, level_name, listed, percent

from ._calendar import duration, last_day, when
from ._gate import UNMET, require_target
from ._many_projects import stacked
from ._status import goal_assumed, status
from ._wording import day_asked, goal, ranged

if TYPE_CHECKING:
    import pandas as pd

_ROWS = 10  # the pooled one among them
_FEWEST = 10  # defects, for a row of its own
_EMPTY = "(empty)"  # what --by calls the rows without a value
_NAME_WIDTH = 22
_SLOWING = {"growth": "yes", "no trend": "unclear", "decay": "no", None: "unclear"}


@dataclass(frozen=True)
class _Row:
    """Plain data, which a worker can send back."""

    figures: dict[str, Any]
    values: dict[str, Any]
    cells: dict[str, Any]
    goal: str
    ahead: str
    day: str
    borrowed: bool
    unknown_states: bool
    warnings: Sequence[Statement]


def status_by_group(groups: Groups, check: bool, **asked: Any) -> Output:
    if not groups.jobs:
        raise next(iter(groups.errors.values()))
    require_target(check, asked)
    own, pooled = _apart(groups)
    jobs = {name: groups.jobs[name] for name in own}
    small = [name for name in (*groups.jobs, *groups.errors) if pooled and name not in own]
    pool = f"({len(small):,} others)"
    jobs |= {pool: pooled} if pooled else {}
    tasks = {name: (job.data, job.options, asked) for name, job in jobs.items()}
    results = run_all(_analysed, list(tasks.values()), groups.executor, groups.progress)
    found = dict(zip(tasks, results, strict=True))
    errors = {name: x for name, x in found.items() if isinstance(x, InputError)}
    if not (rows := {name: x for name, x in found.items() if isinstance(x, _Row)}):
        raise next(iter(errors.values()))
    unread = {name: x for name, x in groups.errors.items() if name not in small}
    empty = [name for name, x in unread.items() if isinstance(x, NoFailuresError)]
    errors |= {name: x for name, x in unread.items() if name not in empty}
    rows = dict(sorted(rows.items(), key=lambda x: (x[0] == pool, _rank(x[1]))))
    table = stacked({name: x.figures for name, x in rows.items()} | errors | unread)
    values = {
        "by": groups.by,
        "results": [{"name": name, **x.values} for name, x in rows.items()],
        "pooled": small,
        "without_defects": empty,
        "errors": {name: str(error) for name, error in errors.items()},
    }
    failed = sum(not x.figures["passed"] for x in rows.values())
    sentences = [*_legend(groups, [*rows.values()], small, empty, asked["level"])]
    if check:
        verdict = f"failed in {failed} of {len(rows)} rows" if failed else "passed in every row"
        sentences.append(Statement("release.check", f"Check: {verdict}."))
    return Output(
        table,
        values,
        shown=_shown(groups.by, rows),
        warnings=[*_not_analysed(errors)],
        sentences=sentences,
        result=table,
        exit_status=2 if errors else UNMET if check and failed else 0,
    )


def _apart(groups: Groups) -> tuple[list[str], Job | None]:
    """The groups that get a row of their own, and the rest as one: the small and the quiet."""
    every, rows = {name: job.data for name, job in groups.jobs.items()}, groups.top or _ROWS
    of_reports = all(x.kind == "times" or x.lifetimes is not None for x in every.values())
    if not of_reports or any(x.clock.origin is None for x in every.values()):
        return list(every), None  # separate campaigns, which cannot be added up
    large = [name for name, data in every.items() if data.failures >= _FEWEST]
    windows = max(x.end for x in every.values()) / np.array([4, 32])

    def busy(name: str) -> tuple[float, int]:
        """The higher of two recent rates, so that a new component counts as well as an old one."""
        data = every[name]
        return max(data.counts[data.times > data.end - x].sum() / x for x in windows), data.failures

    own = sorted(large, key=busy, reverse=True)[: rows - 1]
    if not own or len(every) + len(groups.errors) - len(own) < 2:
        return list(every), None
    try:
        return own, groups.open([f"{groups.by}!={'' if x == _EMPTY else x}" for x in own])
    except InputError:  # such as that the rest hold no defect
        return list(every), None


def _analysed(
    data: Data, options: Mapping[str, Any], asked: Mapping[str, Any]
) -> _Row | InputError:
    try:
        found = status(compare(data, **options), history=False, **asked)
    except InputError as error:
        return error
    release, guess = found.release, "?" * (found.growth != "growth")
    cells = {
        "found": data.failures,
        **({"open": found.backlog.open} if found.backlog else {}),
        "slowing": _SLOWING[found.growth],
        "next": ranged(found.next),
        "still to find": ranged(found.remaining) + guess if found.remaining else None,
        "likely met": when(data, release["time"]) + guess,
        "chance": None if release["chance"] is None else percent(release["chance"]),
    }
    until = f", to {last_day(data, data.end + found.horizon)}" if data.clock.origin else ""
    ahead = duration(data, found.horizon) + until
    about = goal(found, goal_assumed(asked)), ahead, day_asked(found), found._borrowed
    unknown_states = any(x.code == "data.states" for x in found._said)
    grave = [x for x in found.warnings if x.code not in ("growth.none", "release.far_ahead")]
    return _Row(found._record(), found.to_dict(), cells, *about, unknown_states, grave)


def _rank(row: _Row) -> tuple[float, float]:
    remaining = row.figures["remaining"]
    return -(math.inf if remaining is None else remaining), -row.figures["next"]


def _shown(by: str, rows: Mapping[str, _Row]) -> pd.DataFrame:
    import pandas as pd

    def label(name: str, row: _Row) -> str:
        short = name if len(name) <= _NAME_WIDTH else f"{name[: _NAME_WIDTH - 1]}…"
        return short + " *" * bool(row.warnings)

    table = pd.DataFrame([row.cells for row in rows.values()])
    table.insert(0, by, [label(*pair) for pair in rows.items()], allow_duplicates=True)
    return table


def _legend(
    groups: Groups, rows: Sequence[_Row], small: Sequence[str], empty: Sequence[str], level: float
) -> Iterator[Statement]:
    first, size = rows[0], counted(len(groups.jobs) + len(groups.errors), "group", 1)
    rest = " The small and quiet are pooled (see --top)." * bool(small)
    rest += f" {len(empty):,} had no defect." * bool(empty)
    yield Statement("data.found", f"Of {size}, the most still to find come first.{rest}")
    own = "" if all(x.goal == first.goal for x in rows) else " Give --mission: it differs by group."
    if first.values["release"]["targets"].keys() - {"share"}:
        own += " That is for each row alone: the whole is further from it."
    yield Statement("release.goal", first.goal + own)
    ahead = first.ahead if all(x.ahead == first.ahead for x in rows) else "each group's own horizon"
    text = f"Next is {ahead}. In brackets, {level_name(level)} ranges."
    yield Statement("run.legend", f"{text} Chance is that the goal holds {first.day}.")
    if any(x.figures["growth"] != "growth" for x in rows):
        basis = " from how other releases went" * any(x.borrowed for x in rows)
        text = f"? Not clearly slowing down, so this is only a guess{basis}."
        yield Statement("remaining.borrowed", text, "doubt")
    if any(x.unknown_states for x in rows):
        text = "Open includes states that covrel does not know. covrel read names them."
        yield Statement("data.states", text, "doubt")
    marks = "* has a warning. " * any(x.warnings for x in rows)
    text = f"{marks}More on one group: give --where {groups.by}=NAME in place of --by."
    yield Statement("run.more", text)


def _not_analysed(errors: Mapping[str, InputError]) -> Iterator[Statement]:
    if errors:
        names = [*list(errors)[:3], *[f"{len(errors) - 3:,} more"] * (len(errors) > 3)]
        text = f"Not analysed: {listed(names)}. {next(iter(errors.values()))}"
        yield Statement("run.not_analysed", text, "warning")
