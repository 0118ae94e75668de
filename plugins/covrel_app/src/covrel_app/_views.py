"""What each tab shows, from the output of the command that it stands for. These run in a worker."""

from __future__ import annotations

import contextlib
import io
import re
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import covrel_core as cr
import pandas as pd
from covrel_core import cli
from covrel_report import plots

from . import _commands
from ._commands import Analysis, Arguments
from ._steps import Outline
from ._view import MOST_ROWS, Easel, Picture, Table, View, csv, made, table
from ._workers import call, progress

CURVES: dict[str, tuple[str, Callable[..., Any]]] = {
    "cumulative": ("Cumulative defects", plots.cumulative),
    "intensity": ("Intensity", plots.intensity),
    "mtbf": ("Time between failures", plots.mtbf),
    "reliability": ("Reliability growth", plots.reliability),
}
_USUAL_MEASURES = ("llf", "aic", "aicc", "bic", "sse", "psse")


@dataclass(frozen=True)
class Question:
    """A command with its own arguments, on an analysis.

    `job` holds the fits of that analysis, or is None where they are yet to be made.
    `files` are the uploads that the arguments name, by option.
    """

    name: str
    analysis: Analysis
    job: cli.Job | None
    own: Arguments = ()
    files: tuple[tuple[str, cr.Source], ...] = ()

    @property
    def line(self) -> str:
        return self.analysis.line(self.name, self.own)

    def run(self, **instead: Any) -> cli.Output:
        job = replace(self.job or self.analysis.job(), top=MOST_ROWS, progress=progress("Working"))
        with tempfile.TemporaryDirectory() as folder:
            for option, source in self.files:
                path = Path(folder, re.sub(r"[^\w. -]|^\.", "_", source.name))
                path.write_bytes(source.content)
                instead[option] = str(path)
            return _commands.run(self.name, self.analysis.words(self.own), job, **instead)


def _asked(question: Question) -> tuple[cli.Output, View]:
    """The command's output, and a view of its words."""
    with contextlib.redirect_stderr(io.StringIO()) as notes:
        output = question.run()
    words = {name: list(getattr(output, name)) for name in ("warnings", "sentences", "doubts")}
    noted = " ".join(notes.getvalue().split())
    return output, View(question.line, [], notes=[noted] if noted else [], **words)


def _result_table(title: str, name: str, output: cli.Output) -> Table:
    whole = made(output.table)
    return table(
        title, name, whole if output.shown is None else made(output.shown), call(csv, whole)
    )


def preview(outline: Outline | None) -> list[Table]:
    """The file's own columns and values, by which to choose roles and filters."""
    if outline is None or outline.top is None:
        return []
    return [replace(table("The top of the file", "top", outline.top), wide=True)]


def data(question: Question, easel: Easel, outline: Outline | None) -> View:
    assert question.job is not None
    series = question.job.data
    parts: list[Table | Picture] = [
        easel("Defects found", plots.cumulative, series),
        easel("Defects per interval", plots.intensity, series),
    ]
    rows = table("Data as read", "data", series.table())
    about = series.description
    notes = [f"{about[0].upper()}{about[1:]}.", *series.notes] if about else series.notes
    try:
        output, view = _asked(question)
    except cr.InputError as error:  # too few rows for a trend
        return View(
            question.line, [*parts, rows, *preview(outline)], warnings=[str(error)], notes=notes
        )
    parts += [
        easel("Laplace test", plots.laplace, output.result),
        easel("Running mean", plots.running_mean, output.result),
        rows,
        table("Trend", "trend", made(output.table)),
        *preview(outline),
    ]
    return replace(view, parts=parts, notes=notes)


def models(question: Question, easel: Easel, curve: str, label: str, also: Sequence[str]) -> View:
    output, view = _asked(question)
    comparison: cr.Comparison = output.result
    fits = {fit.label: fit for fit in comparison}
    fit, (title, plot) = fits.get(label) or comparison.best, CURVES[curve]
    drawn = [fits[name] for name in dict.fromkeys([fit.label, *also])]
    parts: list[Table | Picture] = [
        easel(title, plot, drawn, wide=True),
        table(f"Parameters of {fit.label}", "parameters", fit.summary()),
        easel("Residuals", plots.residuals, fit),
    ]
    if fit.covariates:
        parts.append(easel("Covariate effects", plots.effects, fit))
    if fit.path is not None:
        parts.append(easel("Path of the search", plots.likelihood, fit))
    fitted = pd.DataFrame(
        {"time": fit.data.times, "observed": fit.data.cumulative}
        | {item.label: item.fitted for item in drawn}
    )
    parts.append(table("Cumulative defects, fitted", "fitted", fitted))
    own = [] if fit is comparison.best else [f"{fit.label}: {doubt}" for doubt in fit.doubts]
    return replace(view, parts=parts, notes=[*comparison.notes, *own])


def compare(question: Question, easel: Easel) -> View:
    output, view = _asked(question)
    comparison: cr.Comparison = output.result
    rows = comparison.table()
    rows["covariates"] = rows["covariates"].replace("", "none")
    rows["reason"] = rows["reason"].fillna("")
    which = "covariates" if comparison.data.covariates else "family"
    leading = ["hazard", which, "status", "score", "remaining"]
    leading += [name for name in _USUAL_MEASURES if name in rows]
    rest = [name for name in rows if name not in (*leading, "covariates", "family")]
    parts: list[Table | Picture] = [
        table("Ranking", "ranking", rows[leading + rest], call(_as_csv, question)),
        easel("Scores", plots.ranking, comparison, wide=True),
    ]
    return replace(view, parts=parts, notes=comparison.notes)


def _as_csv(question: Question) -> bytes:
    with contextlib.redirect_stderr(io.StringIO()):
        return csv(made(question.run().table))


def forecast(question: Question, easel: Easel) -> View:
    output, view = _asked(question)
    parts: list[Table | Picture] = [
        easel("Forecast, cumulative", plots.forecast, output.result),
        easel("Forecast per interval", plots.forecast, output.result, cumulative=False),
        replace(_result_table("Forecast", "forecast", output), wide=True),
    ]
    return replace(view, parts=parts)


def backtest(question: Question, easel: Easel) -> View:
    output, view = _asked(question)
    parts: list[Table | Picture] = [
        replace(_result_table("Backtest", "backtest", output), wide=True),
        easel("Earlier forecasts", plots.backtest, output.result, wide=True),
    ]
    return replace(view, parts=parts)


def decision(question: Question, easel: Easel) -> View:
    """The answer to any problem, with plots of those that have some."""
    output, view = _asked(question)
    answer: cr.Answer = output.result
    name = question.name.split()[-1]
    about = " ".join((_commands.command(question.name).help or "").split())
    rows = replace(_result_table("Answer", name, output), wide=True, hint=about)
    parts: list[Table | Picture] = [rows]
    if question.name == "allocate":
        parts += [
            easel("Allocation", plots.allocation, answer),
            easel("Marginal utility", plots.marginal, answer),
            easel("Budget sensitivity", plots.sensitivity, answer),
        ]
    elif question.name == "release" and "cost" in answer.details:
        parts.append(easel("Cost curve", plots.release_cost, answer))
    parts += [table(key.capitalize(), key, more) for key, more in answer.details.items()]
    return replace(view, parts=parts)


def report(question: Question, filename: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
        path = Path(folder, filename)
        replace(question, own=(*question.own, ("-o", filename))).run(output=str(path))
        return path.read_bytes()


def saved_analysis(job: cli.Job) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "analysis.json")
        job.comparison.save(path)
        return path.read_bytes()
