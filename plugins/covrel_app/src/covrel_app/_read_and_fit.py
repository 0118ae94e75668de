"""Reading, fitting and ranking, each of which runs in a worker."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import covrel_core as cr
import numpy as np
import pandas as pd
from covrel_core import cli

from . import _options
from ._analysis import Analysis
from ._options import Arguments
from ._workers import progress

TABLE_READER = "table"
_PREVIEW_ROWS, _PREVIEW_COLUMNS, _PREVIEW_WIDTH = 8, 40, 60


@dataclass(frozen=True, eq=False)
class Outline:
    """What a file holds, before its columns have roles. Empty if it cannot be laid out."""

    reader: str
    columns: dict[str, str]  # what each holds: numbers, dates, text or nothing
    top: pd.DataFrame | None


def outline(source: cr.Source, sheet: str, reader: str) -> Outline:
    source = cr.Source.open(source, sheet or None)
    claims = (name for name, item in cr.available("readers").items() if _accepts(item, source))
    reader = reader or next(claims, TABLE_READER)
    try:
        table = source.table()
    except cr.InputError:  # reading says why
        return Outline(reader, {}, None)
    head = table.take(range(min(len(table), _PREVIEW_ROWS)))
    top = {
        column: [", ".join(cells)[:_PREVIEW_WIDTH] for cells in head.lists(column)]
        for column in table.columns[:_PREVIEW_COLUMNS]
    }
    return Outline(reader, {c: table.holds(c) for c in table.columns}, pd.DataFrame(top))


def _accepts(reader: cr.Reader, source: cr.Source) -> bool:
    with contextlib.suppress(Exception):  # reading notes a faulty reader
        return bool(reader.accepts(source))
    return False


def read(analysis: Analysis) -> tuple[cli.Job, Mapping[str, Any]]:
    """The job, and the options that the file itself holds."""
    job = analysis.job()
    return job, job.options if analysis.file.source.is_saved else {}


def fit(analysis: Analysis) -> cli.Job:
    """The job with its fits and all their measures, so that ranking them again is quick."""
    job = analysis.job()
    comparison = job.saved
    if comparison is None:
        # A ranking keeps the order of fits that tie, so none may come before the user's own.
        measure = next(iter(_options.measures()), "")
        level: Any = cr.Ranking("none", lambda values, _: np.zeros(len(values)), {measure: 1})
        options = {**job.options, "rank_by": level, "weights": None}
        comparison = cr.compare(job.data, **options, progress=progress("Fitting hazards"))
    hazards: dict[str, list[cr.Fit]] = {}
    for item in comparison:
        hazards.setdefault(item.hazard, []).append(item)
    report = progress("Refitting without the hold-out")
    for done, fits in enumerate(hazards.values(), 1):
        replace(comparison, fits=tuple(fits)).table()
        report(done, len(hazards))
    return replace(job, saved=comparison)


def rank(job: cli.Job, ranking: Arguments) -> cli.Job:
    job = job.using(**_options.values_of(ranking, _options.shared_options()))
    return replace(job, saved=job.comparison)
