"""The distribution of a count. It avoids scipy.stats, whose import takes longer than a forecast."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ._schedule import Array

# With more relative variance than this a negative binomial piles up at zero, and its upper
# limit begins to fall.
MOST_VARIANCE = 4.0


@dataclass(frozen=True, eq=False)
class NegativeBinomial:
    """Negative binomial counts, with the variance dispersion·mean + spread·mean²."""

    mean: Array
    spread: Array
    dispersion: float

    def _shape(self) -> tuple[Array, Array]:
        mean = np.maximum(self.mean, 1e-12)
        excess = np.minimum(self.dispersion - 1 + self.spread * mean, MOST_VARIANCE * mean) + 1e-9
        return mean / excess, 1 / (1 + excess)

    def limits(self, level: float) -> Array:
        """The central interval, in whole numbers."""
        from scipy.special import betainc

        size, chance = self._shape()
        return _central_counts(lambda count: betainc(size, count + 1, chance), self.mean, level)

    @property
    def chance_of_none(self) -> Array:
        size, chance = self._shape()
        return chance**size


def _central_counts(cdf: Callable[[Array], Array], mean: Array, level: float) -> Array:
    """The least counts at which `cdf` reaches (1 − level)/2 and (1 + level)/2, by halving."""
    tail = (1 - level) / 2
    shares = np.reshape([tail, 1 - tail], (2,) + (1,) * mean.ndim)
    high = np.ceil(np.stack([mean, mean]) / tail)  # by Markov's inequality
    low = np.full(high.shape, -1.0)
    for _ in range(int(np.log2(high.max() + 1)) + 1):
        middle = np.ceil((low + high) / 2)
        reached = cdf(middle) >= shares
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return np.abs(high)  # not −0
