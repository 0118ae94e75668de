"""The whole hook surface. Each hook takes no argument and returns a list."""

import pluggy

hookspec = pluggy.HookspecMarker("covrel")
hookimpl = pluggy.HookimplMarker("covrel")


@hookspec
def covrel_hazards() -> None:
    """Hazards of any family, as made by `@discrete_hazard` and its siblings."""


@hookspec
def covrel_measures() -> None:
    """`Measure`s of fit, `Ranking`s that combine them, and `DataCheck`s."""


@hookspec
def covrel_estimators() -> None:
    """`Estimator`s: ways to maximise a likelihood."""


@hookspec
def covrel_problems() -> None:
    """`Problem`s to solve on a fit."""


@hookspec
def covrel_readers() -> None:
    """`Reader`s of file formats."""


@hookspec
def covrel_commands() -> None:
    """Subcommands as `click.Command`s, and `ResultOption`s for the commands that print."""
