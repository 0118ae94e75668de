"""A command on data: reads DATA, runs its function on each data set, and prints the results."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import click

from .._io.reading import Source, reader_inputs
from .._io.result_option import ResultOption
from .._kernel.errors import InputError
from .._kernel.plugins.registry import available
from .._kernel.prediction.comparison import describe_data
from .._kernel.results.answer import Answer
from .._kernel.statement import Statement
from ._many_data_sets import run_many
from ._opened_data import Groups, Job, Request, account, account_of_groups
from ._options import data_options, model_options, option_of, output_options
from ._output import Output, made, note, show
from ._workers import ProgressBar, workers

Function = Callable[..., Output | Answer | None]

_EPILOG = (
    "DATA is a CSV, workbook, JSON or tracker export, a saved analysis, - for standard input, or "
    "a simulated example such as example:weekly."
)


def data_command(
    name: str,
    *,
    options: Sequence[click.Option] = (),
    models: bool = True,
    prints: bool = True,
    grouped: Function | None = None,
) -> Callable[[Function], DataCommand]:
    """Make a command of `function(job, **its_options)`, which returns an `Output` or an `Answer`.

    Its options are `options`, and any `@click.option` below this decorator. It gains DATA and the
    shared options. Set `models=False` if it fits nothing, and `prints=False` if it writes a file
    and returns None. With --by, `grouped(groups, **its_options)` is called in its place, once, with
    the `Groups`.
    """

    def make(function: Function) -> DataCommand:
        own = [*options, *reversed(getattr(function, "__click_params__", []))]
        return DataCommand(name, function, own, models, prints, grouped)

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
    ) -> None:
        super().__init__(name, callback=self._run, help=function.__doc__, epilog=_EPILOG)
        self.own_options = own
        self._function, self._models, self._prints = function, models, prints
        self._grouped = grouped

    def run(self, job: Job, /, **options: Any) -> Output | None:
        """The result on `job`, unprinted. Options that are left out have their defaults."""
        parser = click.Command(self.name, params=[*self.own_options])
        defaults = parser.make_context(self.name, [], resilient_parsing=True).params
        return _output(self._function, defaults | options, job)

    @functools.cached_property
    def _exports(self) -> list[ResultOption]:
        given = available("commands").values()
        return [item for item in given if isinstance(item, ResultOption) and self._prints]

    @functools.cached_property
    def _sections(self) -> dict[str, list[click.Option]]:
        """Made on first use, since readers and exports come from plugins that load later."""
        exports = [
            click.Option([f"--{e.name}"], metavar="FILE", help=e.help) for e in self._exports
        ]
        sections = {
            "Options": self.own_options,
            "Models": model_options(),
            "Data": data_options(),
            "Columns and rows": [option_of(item) for item in reader_inputs()],
            "Output": [*exports, *output_options(self._prints)],
        }
        names = [option.name for options in sections.values() for option in options]
        if clash := next((name for name in names if names.count(name) > 1), None):
            raise InputError(
                f"Two plugins give '{self.name}' an option named '{clash}'. One must rename it."
            )
        return sections

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        if not self.params:
            data = click.Argument(["paths"], metavar="DATA...", nargs=-1, required=True)
            self.params = [data, *(item for items in self._sections.values() for item in items)]
        return super().get_params(ctx)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, options in self._sections.items():
            rows = [record for option in options if (record := option.get_help_record(ctx))]
            if rows and (self._models or title != "Models"):
                with formatter.section(title):
                    formatter.write_dl(rows)

    def _tell(self, lines: Sequence[Statement]) -> None:
        for line in lines:
            if line.severity != "warning" or not self._prints:  # the result shows those
                note(line)

    def _run(self, paths: tuple[str, ...], **values: Any) -> None:
        def given(title: str) -> dict[str, Any]:
            pairs = (
                (str(option.name), values[str(option.name)]) for option in self._sections[title]
            )
            return {name: value for name, value in pairs if value is not None and value != ()}

        context = click.get_current_context()
        typed = click.core.ParameterSource.COMMANDLINE
        reading = {
            k: v
            for k, v in given("Columns and rows").items()
            if context.get_parameter_source(k) == typed
        }
        reading |= {"reader": values["reader"]} if values["reader"] else {}
        if values["sheet"] and values["all_sheets"]:
            raise InputError("Give --sheet or --all-sheets, not both.")
        if not self._models and given("Models"):
            note(f"{self.name} fits no model, so the model options have no effect on it.")
        choices = (values[name] for name in ("sheet", "all_sheets", "by", "first"))
        request = Request(*choices, reading, given("Models"))  # type: ignore[call-arg]
        files = {item: values[item.name.replace("-", "_")] for item in self._exports}
        targets = [path for path in (*files.values(), values["save"]) if path]
        _protect(paths, targets)
        if (kept := values["save"]) and not _may_be_replaced(kept):
            raise InputError(f"{kept} exists, and is no saved analysis. Give --save another name.")
        own = {str(option.name): values[str(option.name)] for option in self.own_options}
        function = functools.partial(_call, self._function, own)
        style, top = values.get("style", "table"), values.get("top")
        several = len(paths) > 1 or request.all_sheets
        grouped = self._grouped if request.by and not several else None
        many = several or (request.by and not grouped)
        if (many and (targets or not self._prints)) or (grouped and kept):
            raise InputError("A file holds one data set's results. Give one DATA, without --by.")
        with workers(values["jobs"], values["scheduler"]) as executor:
            if many:
                context.exit(run_many(function, request, paths, several, style, top, executor))
            if grouped:
                source = Source.open(paths[0], request.sheet)
                found = request.groups(source)
                jobs = {key: job for key, job in found.items() if isinstance(job, Job)}
                errors = {key: job for key, job in found.items() if isinstance(job, InputError)}
                groups = Groups(
                    str(request.by), jobs, errors, top, executor, ProgressBar(), source, request
                )
                self._tell(lines := account_of_groups(groups))
                output = _with_account(_output(grouped, own, groups), lines)
            else:
                ((_, job),) = request.jobs(paths[0])
                if isinstance(job, InputError):
                    raise job
                job = replace(job, top=top, executor=executor, progress=ProgressBar())
                self._tell(account(job))
                output = function(job)
            for export, path in files.items():
                if path and output:
                    export.function(output.result, path)
            if kept and isinstance(job, Job):
                job.comparison.save(kept)
            if output:
                show(output, style, top)
        for path in targets:
            note(f"Wrote {path}.")
        if output and output.exit_status:
            context.exit(output.exit_status)


def _protect(paths: Sequence[str], targets: Sequence[str]) -> None:
    for target in targets:
        if os.path.realpath(target) in map(os.path.realpath, paths):
            raise InputError(f"{target} is the data, and would be overwritten. Give another name.")


def _may_be_replaced(path: str) -> bool:
    return not os.path.isfile(path) or not os.path.getsize(path) or Source.open(path).is_saved


def _output(function: Function, options: Mapping[str, Any], job: Job | Groups) -> Output | None:
    output = function(job, **options)
    if isinstance(output, Answer):
        words: Any = {"sentences": output.sentences, "doubts": output.doubts}
        return Output(output.rows, output.values, result=output, **words)
    return output


def _call(function: Function, options: Mapping[str, Any], job: Job) -> Output | None:
    if (output := _output(function, options, job)) is None:
        return None
    values, fitted = output.values, vars(job).get("comparison")
    output = replace(
        output,
        values=lambda: {"data": describe_data(job.data), **made(values)},
        notes=[*(fitted.notes if fitted else ()), *output.notes],
    )
    return _with_account(output, account(job))


def _with_account(output: Output | None, lines: Sequence[Statement]) -> Output | None:
    if output is None:
        return None
    warnings = dict.fromkeys([*(x for x in lines if x.severity == "warning"), *output.warnings])
    doubts = [x for x in output.doubts if x not in warnings]
    shown = {*warnings, *output.sentences, *doubts}
    notes = [x for x in dict.fromkeys([*lines, *output.notes]) if x not in shown]
    return replace(output, warnings=list(warnings), doubts=doubts, notes=notes)
