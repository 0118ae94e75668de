"""Failure rates z_k. The scale of each (φ, D, λ₀·N₀^α, w₁ + w₂) is the fit's ω."""

import autograd.numpy as np
from covrel_core import Between, FaultCount, Probability, failure_rate

from ._types import Array


@failure_rate("jelinski-moranda", aliases=["jm"], n0=FaultCount())
def jelinski_moranda(k: Array, n0: Array) -> Array:
    """Jelinski and Moranda."""
    return n0 - k + 1


@failure_rate("moranda", log=True, c=Probability())
def moranda(k: Array, c: Array) -> Array:
    """Moranda's geometric model."""
    return (k - 1) * np.log(c)


@failure_rate("xie", log=True, n0=FaultCount(), alpha=Between(1, np.inf))
def xie(k: Array, n0: Array, alpha: Array) -> Array:
    """Xie's power of the remaining faults.

    It is divided by N₀^α, which would overflow on the way to its limit, Moranda's model.
    """
    return alpha * np.log1p((1 - k) / n0)


@failure_rate("cfsl", log=True, share=Probability(), ratio=Probability(), c2=Probability())
def two_severity_classes(k: Array, share: Array, ratio: Array, c2: Array) -> Array:
    """Two classes of fault severity.

    The first has `share` of the initial rate and falls faster, by c₁ = ratio·c₂ at each failure.
    """
    return (k - 1) * np.log(c2) + np.log(1 - share + share * np.exp((k - 1) * np.log(ratio)))
