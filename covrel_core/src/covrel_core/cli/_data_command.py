"""A command on data: reads DATA, runs its function on each data set, and prints the results."""

from __future__ import annotations

import contextlib
import functools
import itertools
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import click

from .._io.reading import Source, reader_inputs
from .._io.result_option import ResultOption
from .._kernel.errors import InputError
from .._kernel.plugins.registry import available
from .._kernel.prediction.comparison import describe_data
from .._kernel.results.answer import Answer
from .._kernel.statement import Statement
from ._many_data_sets import data_sets, files_in, opened, run_many
from ._opened_data import Groups, Job, Request, account, account_of_groups
from ._options import data_options, model_options, option_of, output_options
from ._output import Output, made, note, said, show
from ._progress import progress_line

T = TypeVar("T")
Function = Callable[..., Output | Answer | None]

_WORDY = ("table", "markdown")
_EPILOG = (
    "DATA is a CSV, workbook, JSON or tracker export, a saved analysis, a folder of these, - for "
    "standard input, or a simulated example such as example:weekly."
)


def data_command(
    name: str,
    *,
    options: Sequence[click.Option] = (),
    models: bool = True,
    prints: bool = True,
    grouped: Function | None = None,
    pooled: Callable[..., Output] | None = None,
    brief: bool = False,
) -> Callable[[Function], DataCommand]:
    """A decorator that makes a command of `function(job, **its_options)`.

    The function returns an `Output` or an `Answer`. The command gains DATA and the shared options.

    Args:
        name: The word after `covrel`.
        options: Its own options, beside any `@click.option` below this decorator.
        models: False if it fits nothing.
        prints: False if it writes a file and returns None.
        grouped: With --by, called once in the function's place, with `Groups` for the job.
        pooled: Likewise for a folder, with each data set's `Job` or `InputError` by name.
        brief: True if its own sentences say what was read, in place of the reader's notes.
    """

    def make(function: Function) -> DataCommand:
        own = [*options, *reversed(getattr(function, "__click_params__", []))]
        return DataCommand(name, function, own, models, prints, grouped, pooled, brief)

    return make


class DataCommand(click.Command):
    """What `data_command` makes. Another plugin can `run` it, with its `own_options`."""

    own_options: list[click.Option]

    def __init__(
        self,
        name: str,
        function: Function,
        own: list[click.Option],
        models: bool,
        prints: bool,
        grouped: Function | None,
        pooled: Callable[..., Output] | None,
        brief: bool = False,
    ) -> None:
        super().__init__(name, callback=self._run, help=function.__doc__, epilog=_EPILOG)
        self.own_options = own
        self._function, self._models, self._prints = function, models, prints
        self._grouped, self._pooled, self._brief = grouped, pooled, brief

    def run(self, job: Job, /, **options: object) -> Output | None:
        """The result on `job`, unprinted. Options that are left out have their defaults."""
        parser = click.Command(self.name, params=[*self.own_options])
        defaults = parser.make_context(self.name, [], resilient_parsing=True).params
        return _output(self._function, defaults | options, job)

    @functools.cached_property
    def _exports(self) -> list[ResultOption]:
        return _contributed(ResultOption) if self._prints else []

    @functools.cached_property
    def _sections(self) -> dict[str, list[click.Option]]:
        """Made on first use, since readers and exports come from plugins that load later."""
        exports = [
            click.Option([f"--{e.name}"], metavar="FILE", help=e.help) for e in self._exports
        ]
        shared = {
            "Models": model_options(),
            "Data": data_options(),
            "Columns and rows": [option_of(item) for item in reader_inputs()],
            "Output": [*exports, *output_options(self._prints)],
            "Running": _contributed(click.Option),
        }
        names = [option.name for options in shared.values() for option in options]
        if clash := next((name for name in names if names.count(name) > 1), None):
            raise InputError(
                f"Two plugins give '{self.name}' an option named '{clash}'. One must rename it."
            )
        # Its own come first, so that a shared option of a later release breaks no command.
        own = {option.name for option in self.own_options}
        left = {title: [x for x in items if x.name not in own] for title, items in shared.items()}
        return {"Options": self.own_options, **left}

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        *options, settings = self._sections.values()
        if not self.params:
            data = click.Argument(["paths"], metavar="DATA...", nargs=-1, required=True)
            self.params = [data, *itertools.chain(*options)]
        return [*super().get_params(ctx), *settings]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, options in self._sections.items():
            if title == "Models" and not self._models:  # this one also chooses what is read
                options = [option for option in options if option.name == "covariates"]
            if rows := [record for option in options if (record := option.get_help_record(ctx))]:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def _given(self, title: str) -> dict[str, Any]:
        """The shared options of one section, as far as the user gave them."""
        context, typed = click.get_current_context(), click.core.ParameterSource.COMMANDLINE
        names = (str(option.name) for option in self._sections[title])
        return {x: context.params[x] for x in names if context.get_parameter_source(x) == typed}

    def _run(self, paths: tuple[str, ...], **values: object) -> None:
        data, models, out = map(self._given, ("Data", "Models", "Output"))
        folder, paths = any(map(os.path.isdir, paths)), files_in(paths)
        if "sheet" in data and "all_sheets" in data:
            raise InputError("Give --sheet or --all-sheets, not both.")
        if models.keys() - {"covariates"} and not self._models:
            text = f"{self.name} fits no model, so the model options have no effect on it."
            note(Statement("run.option", text))
        reading = self._given("Columns and rows") | {x: data[x] for x in data.keys() & {"reader"}}
        request = Request(data.get("sheet"), data.get("by"), data.get("first"), reading, models)
        exports = {e: path for e in self._exports if (path := out.get(e.name.replace("-", "_")))}
        targets = [path for path in (*exports.values(), out.get("save")) if path]
        self._protect(paths, values, targets, kept := out.get("save"))
        own = {str(option.name): values[str(option.name)] for option in self.own_options}
        function = functools.partial(_call, self._function, own)
        style, top = out.get("style", "table"), out.get("top")
        files = [paths] if "join" in data else [(path,) for path in dict.fromkeys(paths)]
        several = ((len(paths) > 1 or folder) and "join" not in data) or "all_sheets" in data
        many = several or (request.by and not self._grouped)
        pool = self._pooled if many and folder and not kept else None
        if (many and not pool and (targets or not self._prints)) or (request.by and kept):
            remedy = "their folder" if self._pooled and not kept else "one DATA, without --by"
            raise InputError(f"A file holds one result. Give {remedy}.")
        workers = click.get_current_context().meta.get("covrel.executor", contextlib.nullcontext)
        with workers() as executor, progress_line() as progress:
            if many:
                named = list(data_sets(request, files, "all_sheets" in data))
            if pool:
                jobs = {name: opened(x, top, executor, progress) for name, x in named}
                show(pooled := pool(jobs, **own), style, top)
                for export, path in exports.items():
                    export.function(pooled.result, path)
                status = pooled.exit_status
            elif many:
                status = run_many(function, named, several, style, top, executor, progress)
            else:
                source = Source.open(paths, request.sheet)
                if request.by and self._grouped:
                    groups = request.together(source, top, executor, progress)
                    self._tell(lines := account_of_groups(groups))
                    output = _with_account(_output(self._grouped, own, groups), lines)
                else:
                    job = replace(
                        request.job(source), top=top, executor=executor, progress=progress
                    )
                    self._tell([] if self._brief and style in _WORDY else account(job))
                    output = function(job)
                for export, path in exports.items():
                    if output:
                        export.function(output.result, path)
                if kept:
                    job.comparison.save(kept)
                if output := _with_account(output, said() if style == "json" else ()):
                    show(output, style, top)
                status = output.exit_status if output else 0
        for path in targets:
            note(Statement("run.wrote", f"Wrote {path}."))
        if status:
            raise click.exceptions.Exit(status)

    def _tell(self, lines: Sequence[Statement]) -> None:
        for line in lines:
            if line.severity != "warning" or not self._prints:  # the result shows those
                note(line)

    def _protect(
        self,
        paths: Sequence[str],
        values: Mapping[str, object],
        targets: list[str],
        kept: str | None,
    ) -> None:
        """Refuse to write over what is read, or to save over what is no saved analysis."""
        for option in (*self.own_options, *self._sections["Columns and rows"]):
            if option.metavar == "FILE" or isinstance(option.type, click.Path):
                paths = [*paths, str(values[str(option.name)])]
        for target in targets:
            if os.path.realpath(target) in map(os.path.realpath, paths):
                raise InputError(
                    f"{target} is the data, and would be overwritten. Give another name."
                )
        if (
            kept
            and os.path.isfile(kept)
            and os.path.getsize(kept)
            and not Source.open(kept).is_saved
        ):
            raise InputError(f"{kept} exists, and is no saved analysis. Give --save another name.")


def _contributed(kind: type[T]) -> list[T]:
    return [item for item in available("commands").values() if isinstance(item, kind)]


def _output(function: Function, options: Mapping[str, object], job: Job | Groups) -> Output | None:
    x = function(job, **options)
    if isinstance(x, Answer):
        return Output(x.rows, x.values, sentences=x.sentences, doubts=x.doubts, result=x)
    return x


def _call(function: Function, options: Mapping[str, object], job: Job) -> Output | None:
    if (output := _output(function, options, job)) is None:
        return None
    values, fitted = output.values, vars(job).get("comparison")
    output = replace(output, values=lambda: {"data": describe_data(job.data), **made(values)})
    return _with_account(output, [*account(job), *(fitted.notes if fitted else ())])


def _with_account(output: Output | None, lines: Sequence[str]) -> Output | None:
    """With the warnings among `lines` on top, and the rest among its notes."""
    if output is None:
        return None
    grave = (x for x in lines if isinstance(x, Statement) and x.severity == "warning")
    warnings = dict.fromkeys([*grave, *output.warnings])
    doubts = [x for x in output.doubts if x not in warnings]
    shown = {*warnings, *output.sentences, *doubts}
    notes = [x for x in dict.fromkeys([*lines, *output.notes]) if x not in shown]
    return replace(output, warnings=list(warnings), doubts=doubts, notes=notes)
