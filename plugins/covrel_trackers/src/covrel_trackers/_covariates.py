"""The covariates that are derived from the reports: `assignee_frequency` and `mtbc`."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from covrel_core import Table
from numpy.typing import NDArray

from ._columns import find
from ._selection import cells, plain

NAMES = ("assignee_frequency", "mtbc")
_CLOSED = re.compile(r"closed|resolved|verified|done|fixed|completed|geschlossen|erledigt")
_UNRESOLVED = ("", "unresolved", "none", "open", "reopened", "nicht erledigt")


def derive(inputs: Mapping[str, Any], known: int) -> dict[str, NDArray[np.float64]]:
    """The covariates of every failure, from the reports up to failure `known` alone.

    The inputs have an entry for each report, of which the first is time 0 and no failure.
    """
    opened = np.asarray(inputs["opened"], dtype=float)
    derived = {}
    if "assignee" in inputs:
        assignee = np.asarray(inputs["assignee"])
        reports = np.bincount(assignee[: known + 1], minlength=assignee.max() + 1)
        derived["assignee_frequency"] = reports[assignee[1:]] / reports.sum()
    if "corrected" in inputs:
        corrected = np.array(inputs["corrected"][: known + 1], dtype=float)
        corrected = np.sort(corrected[np.isfinite(corrected)])
        made = np.searchsorted(corrected, np.minimum(opened[:-1], opened[known]), side="left")
        defined = made >= 2
        mtbc = np.zeros(len(made))
        if defined.any():
            made = np.where(defined, made, made[defined][0])
            mtbc = (corrected[made - 1] - corrected[0]) / (made - 1)
        derived["mtbc"] = mtbc
    return derived


def assignees(table: Table) -> list[int]:
    """A number for each report's assignee, so that a saved analysis holds no names."""
    codes: dict[str, int] = {}
    return [codes.setdefault(name.casefold(), len(codes)) for name in cells(table, "assignee")]


def corrections(table: Table) -> NDArray[np.datetime64]:
    """When each closed report was resolved, or else last changed. NaT for the others."""
    moments = np.full(len(table), np.datetime64("NaT", "us"))
    closed = np.array(
        [
            bool(_CLOSED.search(plain(status))) or plain(resolution) not in _UNRESOLVED
            for status, resolution in zip(
                cells(table, "status"), cells(table, "resolution"), strict=True
            )
        ]
    )
    # `gh` gives open issues the date 0001-01-01, and has a field `closed` that is true or false.
    resolved = find(table, "resolved")
    if resolved and (find(table, "status") is None or table.holds(resolved) == "dates"):
        stamps = table.text(resolved)
        dated = np.array([bool(re.search("[1-9]", s)) and s[:4] != "0001" for s in stamps])
        rows = np.flatnonzero(dated & (closed | (find(table, "status") is None)))
        moments[rows] = table.take(rows).dates(resolved)
    if changed := find(table, "changed"):
        rows = np.flatnonzero(closed & np.isnat(moments))
        moments[rows] = table.take(rows).dates(changed, allow_empty=True)
    return moments
