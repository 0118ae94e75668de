"""What the three families have in common.

Each reduces a model and its data to terms a_j(θ, β), with fixed counts y_j and exposures e_j:

    LL = N·ln ω + Σ y_j·a_j − ω·Σ e_j·exp(a_j) + constant

Estimators see nothing else, so none of them knows a family.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from ..data.series import Array, Data
from .domains import Axis
from .formula_checks import takes_batches
from .model import Model
from .tracing import Pullback, evaluate, trace

# A curve this faint has parts that underflow to 0, which would flatter its likelihood.
FAINTEST = 1e-250

# Gives the transformed covariates of a number of future rows, as plan × covariate × row.
Future = Callable[[int], Array]


@dataclass(frozen=True)
class Parameters:
    """A batch of parameter sets, one in each row."""

    theta: Array
    beta: Array
    log_omega: Array


class MeanFunction(Protocol):
    """Both methods take times as (1 or batch) × time, and give batch × time."""

    horizon: float  # how far a search for a level goes before the answer is "never"

    def mean(self, t: Array) -> Array: ...
    def intensity(self, t: Array) -> Array: ...


class Family:
    """A model bound to its data. `blocks` groups the rows into a cheap approximation."""

    positions: Array  # where the formula is evaluated
    y: Array
    log_exposure: Array | None = None  # None where every e_j is 1
    x: Array  # covariate × term; in a `Stack`, x and y have a first axis of rows
    # Whether the terms are the log densities of single observations, whose spread then measures
    # the information. Otherwise they are log rates, and the expected counts weigh them.
    densities = False
    fault_count: int | None = None  # the parameter that is the total of defects, where ω is not

    def __init__(self, model: Model, data: Data, blocks: Array | None = None) -> None:
        self.model, self.hazard, self.data = model, model.hazard, data
        self.x = model.design(data)
        self.positions, self.y = data.times, data.counts
        self.endless = self.hazard.form == "mean"  # whether failures never run out

    @cached_property
    def constant(self) -> float:
        return -sum(map(math.lgamma, (self.data.counts[self.data.counts > 1] + 1).tolist()))

    def terms(self, theta: Array, beta: Array, jacobian: bool) -> tuple[Array, Array | None]:
        """a as batch × term, and if asked ∂a/∂(θ, β) as batch × parameter × term."""
        raise NotImplementedError

    def mean_function(self, parameters: Parameters, future: Future) -> MeanFunction:
        raise NotImplementedError

    def cumulate(self, theta: Array, beta: Array, jacobian: bool) -> tuple[Array, Array | None]:
        """The mean at each row of the data, up to a factor, and its derivatives."""
        a, slopes = self.terms(theta, beta, jacobian)
        a = (a if self.log_exposure is None else a + self.log_exposure)[:, : self.data.n]
        w = np.exp(a - a.max(axis=1, keepdims=True))
        if slopes is None:
            return w.cumsum(axis=1), None
        weighted = np.where(w[:, None] > 0, slopes[:, :, : self.data.n] * w[:, None], 0)
        return w.cumsum(axis=1), weighted.cumsum(axis=2)

    def without_total(self, covariates: bool) -> str | None:
        """Why the model gives no number of remaining defects; None if it gives one."""
        return None

    def counts_defects(self, covariates: tuple[str, ...]) -> bool:
        """Whether the model, with these covariates, has a total number of defects."""
        return not self.endless and self.without_total(bool(covariates)) is None

    @cached_property
    def axes(self) -> list[Axis]:
        """The search coordinate of each of the hazard's parameters."""
        return [Axis(domain.lower, domain.upper) for domain in self.hazard.domains.values()]

    @property
    def reach(self) -> float:
        """How far from u = 0 to look for starts: hazards can scale with the square of n."""
        return 2 * math.log(self.data.n) + 1

    def coarse(self) -> Self | None:
        """For long data, a short stand-in whose maxima are good starts."""
        if self.data.n < 400:
            return None
        # Short blocks at both ends, where single rows weigh most.
        ends = np.geomspace(1, self.data.n / 40, 12)
        edges = np.r_[0, ends, np.linspace(0, self.data.n, 61), self.data.n - ends]
        return type(self)(self.model, self.data, np.unique(edges.round().astype(int)))

    def _block_means(self, values: Array, blocks: Array) -> Array:
        return np.add.reduceat(values, blocks[:-1], axis=-1) / np.diff(blocks)

    def _evaluate(self, x: Array, theta: Array, slope: bool = False) -> list[Array]:
        return evaluate(self.hazard, x, theta, slope=slope, batched=takes_batches(self.hazard))

    def _trace(
        self, theta: Array, jacobian: bool, slope: bool = False
    ) -> tuple[list[Array], Pullback | None]:
        if not jacobian:
            return self._evaluate(self.positions, theta, slope), None
        batched = takes_batches(self.hazard)
        return trace(self.hazard, self.positions, theta, slope=slope, batched=batched)

    def _effect(self, beta: Array) -> Array:
        """x·β, row by row, so that a row's rounding does not depend on the others."""
        return (beta[:, None] @ self.x)[:, 0]

    def _with_covariates(self, by_theta: Array, by_eta: Array | float = 1.0) -> Array:
        """The whole Jacobian, from the derivatives in θ and in x·β."""
        count, size, terms = by_theta.shape
        slopes = np.empty((count, size + self.x.shape[-2], terms))
        slopes[:, :size], slopes[:, size:] = by_theta, by_eta * self.x
        return slopes


def sums_before(values: Array) -> Array:
    """The running total along the last axis, without the current entry."""
    totals = np.zeros(values.shape)
    values[..., :-1].cumsum(axis=-1, out=totals[..., 1:])
    return totals


def pick(table: Array, index: Array) -> Array:
    """table[row, index[row]] for each row; either may have a single row that serves all."""
    return table[np.arange(len(table))[:, None], index]
