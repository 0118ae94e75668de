"""Runs a command on many data sets. A bad one is reported in its place, and stops no other."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import click

from .._kernel.errors import InputError
from .._kernel.plugins.parallel import run_all
from .._kernel.statement import coded
from ._opened_data import Job, Request, account
from ._output import Output, document, fault, for_people, made, note, show, to_csv, to_json
from ._workers import ProgressBar


@dataclass(frozen=True)
class _Result:
    """Plain data, which a worker can send back."""

    warnings: Sequence[str] = ()
    doubts: Sequence[str] = ()
    notes: Sequence[str] = ()
    exit_status: int = 0
    error: str | None = None
    row: dict[str, object] | None = None
    content: Any = None


def run_many(
    function: Callable[[Job], Output | None],
    request: Request,
    paths: Sequence[str],
    as_rows: bool,
    style: str,
    top: int | None,
    executor: Executor | None,
) -> int:
    """Print the result of `function` on each data set, and return the exit status."""
    paths = list(dict.fromkeys(paths))
    alike = len({os.path.basename(path) for path in paths}) < len(paths)
    named = [pair for path in paths for pair in request.jobs(path, path if alike else None)]
    for line in dict.fromkeys(x for _, job in named if isinstance(job, Job) for x in account(job)):
        note(line)
    tasks = [(function, job, as_rows, style, top) for _, job in named]
    results = run_all(_run_one, tasks, executor, ProgressBar())
    names = [name for name, _ in named]
    if any(result.row for result in results):
        _show_rows(names, results, style)
    else:
        _show_each(names, results, style)
    if bad := [name for name, result in zip(names, results, strict=True) if result.error]:
        note(f"{len(bad)} of {len(names)} data sets could not be analysed; the first is {bad[0]}.")
    return 2 if bad else max((result.exit_status for result in results), default=0)


def _run_one(
    function: Callable[[Job], Output],
    job: Job | InputError,
    as_row: bool,
    style: str,
    top: int | None,
) -> _Result:
    try:
        if isinstance(job, InputError):
            raise job
        output = function(replace(job, top=top))
        result = _Result(output.warnings, output.doubts, output.notes, output.exit_status)
        if as_row and output.row is not None:
            return replace(result, row=dict(made(output.row)))
        if style in ("json", "csv"):
            content = document(output) if style == "json" else made(output.table)
            return replace(result, content=content)
        return replace(result, content=for_people(output, style, top))
    except InputError as error:
        return _Result(error=str(error))
    except Exception as error:
        return _Result(error=fault(error))


def _show_rows(names: list[str], results: list[_Result], style: str) -> None:
    import pandas as pd

    blank = dict.fromkeys(next(result.row for result in results if result.row))
    rows = [
        {
            "name": name,
            **(result.row or blank),
            "warnings": list(result.warnings),
            "doubts": list(result.doubts),
            "error": result.error,
        }
        for name, result in zip(names, results, strict=True)
    ]
    table = pd.DataFrame(rows, dtype=object)
    for row, r in zip(rows, results, strict=True):
        row["statements"] = coded(warnings=r.warnings, doubts=r.doubts, notes=r.notes)
    shown = table.drop(columns=["warnings", "error"]).assign(doubts=table["doubts"].map(len))
    shown["name"] = [
        name + (" (error)" if result.error else " *" if result.warnings else "")
        for name, result in zip(_without_shared_file(names), results, strict=True)
    ]
    sentences = [
        r.error if name.split(" [")[0] in r.error else f"{name}: {r.error}"
        for name, r in zip(names, results, strict=True)
        if r.error
    ]
    if any(result.warnings for result in results):
        sentences.append("* Distrust this row: it has a warning, such as that of no growth.")
    if shown["doubts"].any():
        sentences.append("Analyse a data set by itself to read its doubts.")
    for words in ("warnings", "doubts"):
        table[words] = table[words].map(" ".join)
    show(Output(table, {"results": rows}, shown=shown, sentences=sentences), style)


def _without_shared_file(names: list[str]) -> list[str]:
    """For the sheets of one workbook, their own names."""
    files, _, sheets = zip(*(name.partition(" [") for name in names), strict=True)
    if len(set(files)) > 1 or not all(sheets):
        return names
    return [sheet.replace("]", "", 1) for sheet in sheets]


def _show_each(names: list[str], results: list[_Result], style: str) -> None:
    import pandas as pd

    pairs = list(zip(names, results, strict=True))
    if style == "json":
        entries = [{"name": name, "error": r.error, **(r.content or {})} for name, r in pairs]
        click.echo(to_json({"results": entries}))
    elif style == "csv":
        for name, result in pairs:
            for sentence in [result.error] if result.error else [*result.warnings, *result.doubts]:
                note(f"{name}: {sentence}")
        if tables := {name: result.content for name, result in pairs if not result.error}:
            stacked = pd.concat(tables, names=["name"]).reset_index("name")
            click.echo(to_csv(stacked), nl=False)
    else:
        for name, result in pairs:
            words = [f"== {name} ==", *([result.error] if result.error else [])]
            heading = for_people(Output(pd.DataFrame(), {}, sentences=words), style, None)
            click.echo("\n\n".join(filter(None, [heading.strip(), result.content])) + "\n")
