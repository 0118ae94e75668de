"""The app's link to the command line: it builds command lines, and runs their own functions."""

from __future__ import annotations

import inspect
import itertools
import os
import secrets
import shlex
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import click
import covrel_core as cr
from covrel_core import cli

# Each is a flag, followed by its value if it takes one.
Arguments = tuple[tuple[str, ...], ...]

MODEL_OPTIONS = frozenset(inspect.signature(cr.compare).parameters)
RANKING = ("rank_by", "weights")
# The app shows one data set, and its output is the page.
_NOT_IN_THE_APP = ("all_sheets", "by", "style", "top", "save", "jobs", "scheduler")


def command(name: str) -> Any:
    """The command called `name`, such as "forecast" or "solve release"."""
    found: Any = cli.main
    for word in name.split():
        if (found := found.get_command(click.Context(found), word)) is None:
            raise cr.InputError(f"No plugin gives the command '{name}'. Run: covrel plugins")
    return found


def shared_options() -> dict[str, click.Option]:
    """The options that say what to read and what to fit, those of plugins' readers too."""
    fit = command("fit")
    fit.get_params(click.Context(fit))  # makes them
    given = cr.available("commands").values()
    outputs = [item.name.replace("-", "_") for item in given if isinstance(item, cr.ResultOption)]
    return {
        str(option.name): option
        for option in fit.params
        if isinstance(option, click.Option) and option.name not in (*_NOT_IN_THE_APP, *outputs)
    }


def measures() -> list[str]:
    return [name for name, item in cr.available("measures").items() if isinstance(item, cr.Measure)]


def own_options(name: str) -> dict[str, click.Option]:
    return {option.name: option for option in command(name).own_options}


def _context(parser: click.Command, words: Iterable[str]) -> click.Context:
    """Read the words as the command line does, with its checks and its messages."""
    try:
        return parser.make_context(parser.name, list(words))
    except click.ClickException as error:
        raise cr.InputError(error.format_message()) from None


def _shared_values(arguments: Arguments) -> dict[str, Any]:
    parser = click.Command("covrel", params=[*shared_options().values()], add_help_option=False)
    return typed(_context(parser, itertools.chain(*arguments)))


def typed(context: click.Context) -> dict[str, Any]:
    """The values of the options that were given."""
    given = click.core.ParameterSource.COMMANDLINE
    return {k: v for k, v in context.params.items() if context.get_parameter_source(k) == given}


@dataclass(frozen=True, eq=False)
class File:
    """What the user opened. `start` holds the options that `covrel serve` was given with it."""

    path: str
    source: cr.Source
    start: Mapping[str, Any] = field(default_factory=dict)
    token: str = field(default_factory=lambda: secrets.token_hex(8))


@dataclass(frozen=True)
class Analysis:
    """DATA and the shared options. `path` is how a command line names the source."""

    path: str
    source: cr.Source
    arguments: Arguments = ()

    def given(self, more: Arguments, without: Sequence[str] = ()) -> Analysis:
        """With more arguments, which replace those with the same flags."""
        gone = {*without, *(argument[0] for argument in more)}
        kept = (argument for argument in self.arguments if argument[0] not in gone)
        return replace(self, arguments=(*kept, *more))

    def job(self) -> cli.Job:
        return cli.Job.open(self.source, **_shared_values(self.arguments))

    def words(self, own: Arguments = ()) -> list[str]:
        return [self.path, *itertools.chain(*self.arguments, *own)]

    def line(self, name: str, own: Arguments = ()) -> str:
        """The command `name` on this analysis, quoted for the shell."""
        join = subprocess.list2cmdline if os.name == "nt" else shlex.join
        return join(["covrel", *name.split(), *self.words(own)])


def reranked(job: cli.Job, arguments: Arguments) -> cli.Job:
    return job.using(**_shared_values(arguments))


def run(name: str, words: Sequence[str], job: cli.Job, **instead: Any) -> Any:
    """The `Output` of the command `name`, given `words`, on a job that those words describe.

    `instead` replaces values of the command's own options.
    """
    found = command(name)
    with _context(found, words) as context:
        values = {option: context.params[option] for option in own_options(name)}
        return found.run(job, **values | instead)
