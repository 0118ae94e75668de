"""The time axis of count data, continued into the future as far as a query needs."""

import math

import numpy as np

from ..data.series import Array
from ..errors import InputError
from .family import Family, Future, Parameters

_MOST_INTERVALS = 1_000_000


class IntervalMean:
    """Base of the mean functions that are built up interval by interval."""

    def __init__(self, family: Family, parameters: Parameters, future: Future) -> None:
        self.family, self.parameters, self.future = family, parameters, future
        self.step = family.data.step
        self.horizon = family.data.end + max(5000, 20 * family.data.n) * self.step
        self.edges = np.zeros(0)

    def tabulate(self, eta: Array) -> None:
        """Compute what the queries need for the intervals between `self.edges`."""
        raise NotImplementedError

    def interval_of(self, t: Array) -> Array:
        """The index of the interval that holds each time, its end included."""
        data = self.family.data
        if not self.edges.size or t.max(initial=0) > self.edges[-1]:
            ahead = max(math.ceil((t.max(initial=0) - data.end) / self.step), 0) + 1
            if ahead > _MOST_INTERVALS:
                raise InputError(
                    f"Time {t.max():g} lies over {_MOST_INTERVALS:,} intervals past the data. "
                    "Give a nearer time."
                )
            coming = data.end + self.step * np.arange(1, ahead + 1)
            self.edges = np.concatenate([[0], data.times, coming])
            beta = self.parameters.beta
            later = (beta[:, :, None] * self.future(ahead)).sum(axis=1)
            past = beta @ self.family.x + np.zeros((len(later), 1))
            self.tabulate(np.concatenate([past, later], axis=1))
        return np.maximum(np.searchsorted(self.edges, t) - 1, 0)
