"""The covariates that are derived from the reports: `assignee_frequency` and `mtbc`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from covrel_core import Table
from numpy.typing import NDArray

from ._selection import cells

NAMES = ("assignee_frequency", "mtbc")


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
