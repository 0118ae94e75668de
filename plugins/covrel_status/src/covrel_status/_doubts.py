"""The doubts that could change the decision, in plain words."""

from __future__ import annotations

from covrel_core import Statement

from ._result import Status


def doubts_of(status: Status) -> list[Statement]:
    said = [*status.data.notes, *status.forecast.doubts, *status.release.doubts]
    return [x for x in dict.fromkeys(said) if isinstance(x, Statement) and x.severity != "note"]
