"""One data set with the user's options: what a command's function is given."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any

from .._analysis import compare
from .._data.series import Data
from .._errors import InputError
from .._parallel import Progress
from .._read import Source, read, read_groups, sheets
from .._results.comparison import Comparison
from .._results.saved import is_saved, load

_RANKING = ("rank_by", "weights")


@dataclass(frozen=True, eq=False)
class Job:
    """data:    the data to analyse, cut by --first.
    whole:   the same without that cut, to set a forecast beside what then happened.
    options: the model options that the user gave, as arguments of `compare`.
    saved:   the analysis that DATA named, if its fits serve these options.
    """

    data: Data
    whole: Data
    options: Mapping[str, Any] = field(default_factory=dict)
    saved: Comparison | None = None
    top: int | None = None
    executor: Executor | None = None
    progress: Progress | None = None

    @functools.cached_property
    def comparison(self) -> Comparison:
        """The ranked fits: those saved, or made now."""
        if self.saved is None:
            return compare(
                self.data, **self.options, executor=self.executor, progress=self.progress
            )
        ranking = {name: self.options.get(name) for name in _RANKING}
        same = all(self.saved.options.get(name) == value for name, value in ranking.items())
        return self.saved if same else self.saved.ranked(**ranking)


def account(job: Job) -> list[str]:
    """What was read, in one line, and then the reader's notes."""
    data = job.data
    rows = (
        f"{data.n:,} rows" if data is job.whole else f"the first {data.n:,} of {job.whole.n:,} rows"
    )
    kind = "counts" if data.kind == "counts" else "failure times"
    parts = [f"Read {data.name}: {kind}, {rows}, {data.failures:,} failures", data.description]
    if job.saved:
        parts.append(f"{len(job.saved)} saved fits")
    return ["; ".join(part.rstrip(".") for part in parts if part) + ".", *data.notes]


@dataclass(frozen=True)
class Request:
    """The options that say what to read, and those that say what to fit."""

    sheet: str | None
    all_sheets: bool
    by: str | None
    first: int | None
    reading: Mapping[str, Any]
    models: Mapping[str, Any]

    def jobs(self, path: str, title: str | None = None) -> Iterator[tuple[str, Job | InputError]]:
        """Each data set in the file by name, as a job or as the reason why it is none."""
        try:
            source = Source.open(path, self.sheet)
            title = title or source.name
            if is_saved(source):
                yield title, self._saved(source)
                return
            names: list[str | None] = [*sheets(source)] if self.all_sheets else []
        except InputError as error:
            yield path, error
            return
        for sheet in names or [self.sheet]:
            label = f"{title} [{sheet}]" if names else title
            options = {**self.reading, "sheet": sheet, "covariates": self.models.get("covariates")}
            try:
                if self.by is None:
                    groups: Mapping[str, Data | InputError] = {label: read(source, **options)}
                else:
                    found = read_groups(source, self.by, **options)
                    groups = {f"{label}, {self.by} = {key}": item for key, item in found.items()}
            except InputError as error:
                groups = {label: error}
            for name, item in groups.items():
                yield name, item if isinstance(item, InputError) else self._job(item, self.models)

    def _job(self, whole: Data, options: Mapping[str, Any]) -> Job | InputError:
        try:
            return Job(whole.first(self.first) if self.first else whole, whole, options)
        except InputError as error:
            return error

    def _saved(self, source: Source) -> Job | InputError:
        if self.by or self.sheet or self.reading:
            raise InputError(
                f"{source.name} is a saved analysis, so its data are already read. Leave out the "
                "options that choose sheets, columns and rows, or give the original file."
            )
        saved = load(source)
        kept = dict(saved.options)
        for pair in (_RANKING, ("hazards", "family")):  # a new choice replaces the old one whole
            if any(name in self.models for name in pair):
                kept |= dict.fromkeys(pair)
        job = self._job(saved.data, kept | dict(self.models))
        if isinstance(job, InputError):
            return job
        changed = {name for name, value in job.options.items() if saved.options.get(name) != value}
        serves = job.data is saved.data and changed <= set(_RANKING)
        return replace(job, saved=saved) if serves else job
