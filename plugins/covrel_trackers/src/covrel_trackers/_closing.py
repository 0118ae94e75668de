"""Which reports are closed, and since when."""

import re
from dataclasses import dataclass

import numpy as np
from covrel_core import Table
from numpy.typing import NDArray

from ._calendar import Moments, readable_dates
from ._columns import find
from ._selection import cells, plain

_CLOSED = re.compile(r"closed|resolved|verified|done|fixed|completed|geschlossen|erledigt")
_UNRESOLVED = ("", "unresolved", "none", "open", "reopened", "nicht erledigt")


@dataclass(frozen=True)
class Closings:
    closed: NDArray[np.bool_]
    moments: Moments  # NaT while a report is open, or where the day is unknown
    by_last_change: int  # how many of the moments are only those of the last change


def closings(table: Table) -> Closings | None:
    """When each closed report was resolved, or else last changed. None if the export is silent."""
    status, resolved = find(table, "status"), find(table, "resolved")
    if not (status or resolved or find(table, "resolution")):
        return None
    states = zip(cells(table, "status"), cells(table, "resolution"), strict=True)
    closed = np.array(
        [bool(_CLOSED.search(plain(s))) or plain(r) not in _UNRESOLVED for s, r in states]
    )
    moments = np.full(len(table), np.datetime64("NaT", "us"))
    if resolved:
        moments = readable_dates(table, resolved)
        closed |= ~np.isnat(moments) & (status is None)
        moments[~closed] = np.datetime64("NaT")
    dated = np.count_nonzero(~np.isnat(moments))
    if changed := find(table, "changed"):
        rows = np.flatnonzero(closed & np.isnat(moments))
        moments[rows] = readable_dates(table.take(rows), changed)
    return Closings(closed, moments, int(np.count_nonzero(~np.isnat(moments)) - dated))
