"""`covrel solve NAME`, for the problem of any plugin."""

import functools

import click
from covrel_core import Answer, InputError, Problem, available, solve
from covrel_core.cli import Job, data_command, options_for


def _solve(problem: Problem, job: Job, /, **inputs: object) -> Answer:
    given = {name: value for name, value in inputs.items() if value is not None}
    return solve(problem, job.comparison, **given)


class _Problems(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(available("problems"))

    def get_command(self, ctx: click.Context, name: str) -> click.Command:
        problems = {key.lower(): item for key, item in available("problems").items()}
        if (problem := problems.get(name.strip().lower())) is None:
            raise InputError(f"Unknown problem '{name}'. Choose from: {', '.join(problems)}.")
        function = functools.partial(_solve, problem)
        function.__doc__ = problem.function.__doc__
        return data_command(problem.name, options=options_for(problem.function))(function)


solve_command = _Problems(
    "solve",
    subcommand_metavar="NAME DATA [OPTIONS]",
    help="Solve any plugin's problem on the best model.\n\nSee: covrel solve NAME --help",
)
