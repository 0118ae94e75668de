"""Bugzilla, Jira, GitHub and GitLab readers for covrel."""

from covrel_core import Reader, hookimpl

from ._columns import accepts
from ._covariates import derive
from ._reader import NAME, read_tracker

__all__: list[str] = []


@hookimpl
def covrel_readers() -> list[Reader]:
    return [Reader(NAME, read_tracker, accepts, derive=derive)]
