"""One data set with the user's options: what a command's function is given."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any

from .._io.reading import Source, read, read_groups, sheets
from .._io.saved import load
from .._kernel.data.series import Data
from .._kernel.errors import InputError, unknown
from .._kernel.plugins.parallel import Progress
from .._kernel.prediction.comparison import Comparison
from .._kernel.statement import Statement, stated
from .._kernel.verbs.analysis import compare
from ..text import counted

_RANKING = ("rank_by", "weights")
_MODEL_OPTIONS = set(inspect.signature(compare).parameters) - {"data", "executor", "progress"}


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

    @classmethod
    def open(cls, data: Any, /, *, first: int | None = None, **options: Any) -> Job:
        """Open DATA as a command does, with options of `read` and model options of `compare`."""
        source = Source.open(data)
        models = {name: value for name, value in options.items() if name in _MODEL_OPTIONS}
        reading = {name: value for name, value in options.items() if name not in models}
        if not source.is_saved:
            return _cut(read(source, covariates=models.get("covariates"), **reading), first, models)
        if reading:
            _refuse_if_saved(source)
        saved = load(source)
        job = _cut(saved.data, first, saved.options)
        return replace(job, saved=saved if job.data is saved.data else None).using(**models)

    def using(self, **models: Any) -> Job:
        """With other options of `compare`. Saved fits are kept if only the ranking changes."""
        for name in models.keys() - _MODEL_OPTIONS:
            raise unknown("model option", name, sorted(_MODEL_OPTIONS))
        options = dict(self.options)
        for pair in (_RANKING, ("hazards", "family")):  # a new choice replaces the old one whole
            if any(name in models for name in pair):
                options |= dict.fromkeys(pair)
        options |= models
        changed = {name for name, value in options.items() if self.options.get(name) != value}
        return replace(self, options=options, saved=self.saved if changed <= {*_RANKING} else None)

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


def _cut(whole: Data, first: int | None, options: Mapping[str, Any]) -> Job:
    return Job(whole.first(first) if first else whole, whole, options)


def _refuse_if_saved(source: Source) -> None:
    if source.is_saved:
        raise InputError(
            f"{source.name} is a saved analysis, so its data are already read. Leave out the "
            "options that choose sheets, columns and rows, or give the original file."
        )


def account(job: Job) -> list[Statement]:
    """What was read, in one line, and then the reader's notes."""
    data = job.data
    rows = (
        f"{data.n:,} rows" if data is job.whole else f"the first {data.n:,} of {job.whole.n:,} rows"
    )
    kind = "counts" if data.kind == "counts" else "failure times"
    parts = [f"Read {data.name}: {kind}, {rows}, {data.failures:,} failures", data.description]
    if job.saved:
        parts.append(f"{len(job.saved)} saved fits")
    line = "; ".join(part.rstrip(".") for part in parts if part) + "."
    return [Statement("data.read", line), *stated(data.notes, "plugin.text")]


@dataclass(frozen=True, eq=False)
class Groups:
    """All the groups that --by makes of one file. `top`, `executor` and `progress` are as in `Job`.

    by:     the column, as the user named it.
    jobs:   each group that could be read, by its value in that column.
    errors: why each other group could not.
    """

    by: str
    jobs: Mapping[str, Job]
    errors: Mapping[str, InputError]
    top: int | None
    executor: Executor | None
    progress: Progress | None
    _source: Source
    _request: Request

    def open(self, where: Sequence[str] = ()) -> Job:
        """The ungrouped rows as one job; with `where`, those that also meet these conditions.

        Raises:
            InputError: They make no data set.
        """
        request = self._request
        reading = {**request.reading, "where": [*request.reading.get("where", ()), *where]}
        return Job.open(self._source, first=request.first, **request.models, **reading)


def account_of_groups(groups: Groups) -> list[Statement]:
    """What was read, the notes that hold for every group, and one warning of each kind."""
    notes = {name: account(job)[1:] for name, job in groups.jobs.items()}
    size = counted(len(notes) + len(groups.errors), "group")
    lines = [Statement("data.read", f"Read {groups._source.name}: {size} by {groups.by}.")]
    for name, own in notes.items():
        for x in own:
            if all(x in others for others in notes.values()):
                lines.append(x)
            elif x.severity == "warning" and x.code not in (line.code for line in lines):
                hit = sum(x.code in (y.code for y in others) for others in notes.values())
                more = f" Likewise in {counted(hit - 1, 'other group')}." if hit > 1 else ""
                lines.append(Statement(x.code, f"{name}: {x}{more}", "warning"))
    return list(dict.fromkeys(lines))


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
            names: list[str | None] = [*sheets(source)] if self.all_sheets else []
        except InputError as error:
            yield path, error
            return
        title = title or source.name
        for sheet in names or [self.sheet]:
            label = f"{title} [{sheet}]" if names else title
            try:
                part = Source.open(source, sheet)
                if self.by is None:
                    yield label, Job.open(part, first=self.first, **self.models, **self.reading)
                else:
                    found = self.groups(part).items()
                    yield from ((f"{label}, {self.by} = {key}", job) for key, job in found)
            except InputError as error:
                yield label, error

    def groups(self, source: Source) -> dict[str, Job | InputError]:
        _refuse_if_saved(source)
        covariates = self.models.get("covariates")
        found: dict[str, Job | InputError] = {}
        groups = read_groups(source, str(self.by), covariates=covariates, **self.reading)
        for key, item in groups.items():
            try:
                found[key] = (
                    item if isinstance(item, InputError) else _cut(item, self.first, self.models)
                )
            except InputError as error:
                found[key] = error
        return found
