"""Whether defects are slowing down: over the whole test, and lately."""

import math
from dataclasses import dataclass

import numpy as np
from covrel_core import Data, InputError
from covrel_gof_builtin import ordinary, trend

from ._calendar import week_of


@dataclass(frozen=True)
class Growth:
    """The `verdict` of `trend`, with the defects of the `latest` window and of the one `before`.

    `adjusted` is whether idle time or a spike was taken out.
    """

    verdict: str | None
    window: float = 0
    latest: float = 0
    before: float = 0
    adjusted: bool = False

    @property
    def fell(self) -> bool:
        """Whether the latest is lower by more than chance would make of two counts."""
        return self.before - self.latest > 2 * math.sqrt(self.latest + self.before)


def growth_of(data: Data) -> Growth:
    worked = ordinary(data)
    try:
        verdict = trend(worked).verdict
    except InputError:  # too few rows
        return Growth(None)
    window = worked.end / 4
    unit = worked.step if data.kind == "counts" else week_of(data) or window
    if 2 * unit <= worked.end:
        window = unit * max(window // unit, 1)
    edges = worked.end - window * np.array([2, 1, 0])
    if data.kind == "counts":
        totals = np.interp(edges, np.r_[0, worked.times], np.r_[0, worked.cumulative])
    else:
        totals = np.searchsorted(worked.times, edges, "right")
    before, latest = np.diff(totals).round().tolist()
    return Growth(verdict, window, latest, before, worked is not data)
