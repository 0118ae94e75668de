"""Which reports are closed, and since when."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from covrel_core import Statement, Table
from numpy.typing import NDArray

from . import _vocabulary as words
from ._calendar import NEVER, Moments, readable_dates
from ._columns import Fields, cells, sample
from ._vocabulary import plain
from ._wording import tallied

_FLAGS = {"true": True, "yes": True, "y": True, "false": False, "no": False, "n": False}
_STATE = ("status", "resolution", "stage", "is open")


@dataclass(frozen=True)
class Closings:
    closed: NDArray[np.bool_]
    moments: Moments  # NaT while a report is open, or where the day is unknown
    notes: list[Statement]


@dataclass(frozen=True)
class States:
    """How an export says that a report is closed."""

    fields: Fields
    dated: bool  # whether its column of closing dates is in use
    closed: dict[tuple[str, ...], bool | None]  # by a report's cells; None if they do not tell

    def closings(self, table: Table) -> Closings:
        """When each closed report was resolved, or else last changed."""
        states = _states(table, self.fields)
        closed = np.array([bool(self.closed[state]) for state in states])
        moments, notes = np.full(len(table), NEVER), []
        if self.dated:
            rows = np.flatnonzero(closed)
            moments[rows] = readable_dates(table.take(rows.tolist()), self.fields["resolved"])
        if "changed" in self.fields:
            rows = np.flatnonzero(closed & np.isnat(moments))
            moments[rows] = readable_dates(table.take(rows.tolist()), self.fields["changed"])
            if guessed := np.count_nonzero(~np.isnat(moments[rows])):
                text = (
                    f"For {guessed:,} closed reports, the last change stands for the closing date."
                )
                notes.append(Statement("data.closing_dates", text))
        if unknown := Counter(s[0] or s[1] for s in states if self.closed[s] is None):
            text = (
                f"These states are not known, and count as open: {tallied(unknown)}. To set that "
                "right, export the date on which each report was resolved."
            )
            notes.append(Statement("data.states", text))
        return Closings(closed, moments, notes)


def states_of(table: Table, fields: Fields) -> States | None:
    """None if the export says nothing of closing that can be understood."""
    states = set(_states(table, fields))
    dated = any(state[-1] == "dated" for state in states)
    if dated and (few := sample(table)).holds(fields["resolved"]) != "nothing":
        dated = not np.isnat(readable_dates(few, fields["resolved"])).all()
    # Where we see how the export writes "no resolution", every other value is one.
    resolves = "resolution" in fields and any(_is_unresolved(state[1]) for state in states)
    closed = {state: _is_closed(state, dated, resolves) for state in states}
    return None if set(closed.values()) == {None} else States(fields, dated, closed)


def _states(table: Table, fields: Fields) -> list[tuple[str, ...]]:
    # `gh` gives open issues the date 0001-01-01, and has a field `closed` that is true or false.
    ends = [
        "dated" if len(cell) > 4 and cell[:4] != "0001" and not cell.isalpha() else cell[:5]
        for cell in cells(table, fields.get("resolved"))
    ]
    return list(zip(*(cells(table, fields.get(field)) for field in _STATE), ends, strict=True))


def _is_closed(state: tuple[str, ...], dated: bool, resolves: bool) -> bool | None:
    status, resolution, stage, is_open, end = state
    if plain(is_open) in _FLAGS:
        return not _FLAGS[plain(is_open)]
    for name in (status, stage):
        is_closed, still_open = words.CLOSED.occur_in(name), words.OPEN.occur_in(name)
        if is_closed or still_open:  # "Not fixed" holds both, and so does "Closed - Deferred"
            return not still_open or plain(name).startswith("closed")
    if dated and end == "dated":
        return True
    if plain(end) in _FLAGS:
        return _FLAGS[plain(end)]
    if resolves and _is_unresolved(resolution):
        return False
    if words.CLOSED.occur_in(resolution) or (resolves and not dated):
        return True
    return False if dated else None


def _is_unresolved(resolution: str) -> bool:
    return plain(resolution) in ("", "none") or words.OPEN.occur_in(resolution)
