"""Discrete hazards h_i. Those that come close to 1 are written as ln(1 − h_i)."""

import autograd.numpy as np
from covrel_core import Positive, Probability, Real, discrete_hazard
from covrel_core.special import softplus

from ._types import Array


# The start is that of the published ECM algorithm.
@discrete_hazard("gm", b=Probability(start=lambda data: -np.expm1(-2 / (data.n + 1))))
def geometric(i: Array, b: Array) -> Array:
    """Geometric."""
    return b


@discrete_hazard("nb2", b=Probability())
def negative_binomial_2(i: Array, b: Array) -> Array:
    """Negative binomial of order 2."""
    return i * b * b / (1 + b * (i - 1))


@discrete_hazard("dw2", log_survival=True, b=Probability())
def discrete_weibull_2(i: Array, b: Array) -> Array:
    """Discrete Weibull of order 2."""
    return (2 * i - 1) * np.log(b)


@discrete_hazard("dw3", log_survival=True, c=Positive(), b=Real())
def discrete_weibull_3(i: Array, c: Array, b: Array) -> Array:
    """Discrete Weibull, type III."""
    return -c * np.exp(b * np.log(i))


@discrete_hazard("s", p=Probability(), pi=Probability())
def s_distribution(i: Array, p: Array, pi: Array) -> Array:
    """S distribution."""
    return -p * np.expm1(i * np.log(pi))


@discrete_hazard("tl", c=Real(), d=Positive())
def truncated_logistic(i: Array, c: Array, d: Array) -> Array:
    """Discrete truncated logistic."""
    return -np.expm1(-1 / d) * np.exp(-softplus((c - i) / d))


@discrete_hazard("ifrsb", log_survival=True, c=Probability())
def salvia_bollinger(i: Array, c: Array) -> Array:
    """Increasing failure rate of Salvia and Bollinger."""
    return np.log(c / i)


@discrete_hazard("ifrgsb", log_survival=True, c=Probability(), alpha=Positive())
def generalised_salvia_bollinger(i: Array, c: Array, alpha: Array) -> Array:
    """Generalised increasing failure rate of Salvia and Bollinger."""
    return np.log(c) - np.log1p((i - 1) * alpha)
