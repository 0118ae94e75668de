"""Discrete hazards h_i. Those that come close to 1 are written as ln(1 − h_i)."""

from typing import Any

import autograd.numpy as np
from covrel_core import Positive, Probability, Real, discrete_hazard
from covrel_core.special import softplus


# The start is that of the published ECM algorithm.
@discrete_hazard("gm", b=Probability(start=lambda data: -np.expm1(-2 / (data.n + 1))))
def geometric(i: Any, b: Any) -> Any:
    """Geometric."""
    return b


@discrete_hazard("nb2", b=Probability())
def negative_binomial_2(i: Any, b: Any) -> Any:
    """Negative binomial of order 2."""
    return i * b * b / (1 + b * (i - 1))


@discrete_hazard("dw2", log_survival=True, b=Probability())
def discrete_weibull_2(i: Any, b: Any) -> Any:
    """Discrete Weibull of order 2."""
    return (2 * i - 1) * np.log(b)


@discrete_hazard("dw3", log_survival=True, c=Positive(), b=Real())
def discrete_weibull_3(i: Any, c: Any, b: Any) -> Any:
    """Discrete Weibull, type III."""
    return -c * np.exp(b * np.log(i))


@discrete_hazard("s", p=Probability(), pi=Probability())
def s_distribution(i: Any, p: Any, pi: Any) -> Any:
    """S distribution."""
    return -p * np.expm1(i * np.log(pi))


@discrete_hazard("tl", c=Real(), d=Positive())
def truncated_logistic(i: Any, c: Any, d: Any) -> Any:
    """Discrete truncated logistic."""
    return -np.expm1(-1 / d) * np.exp(-softplus((c - i) / d))


@discrete_hazard("ifrsb", log_survival=True, c=Probability())
def salvia_bollinger(i: Any, c: Any) -> Any:
    """Increasing failure rate of Salvia and Bollinger."""
    return np.log(c / i)


@discrete_hazard("ifrgsb", log_survival=True, c=Probability(), alpha=Positive())
def generalised_salvia_bollinger(i: Any, c: Any, alpha: Any) -> Any:
    """Generalised increasing failure rate of Salvia and Bollinger."""
    return np.log(c) - np.log1p((i - 1) * alpha)
