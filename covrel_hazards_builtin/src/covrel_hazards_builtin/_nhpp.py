"""Continuous-time models, as the cumulative hazard −ln(1 − F(t)) or an unbounded mean.

The truncated ones are rearranged so that nothing cancels as μ runs to either limit.
"""

import autograd.numpy as np
from covrel_core import Positive, Real, continuous_hazard, mean_shape
from covrel_core.special import (
    log1mexp,
    log_gamma_survival,
    log_gumbel_survival,
    log_normal_survival,
    log_truncated_normal_survival,
    softplus,
)

from ._types import Array


@continuous_hazard("exp", aliases=["go"], b=Positive())
def exponential(t: Array, b: Array) -> Array:
    """Exponential, of Goel and Okumoto."""
    return b * t


@continuous_hazard("gamma", a=Positive(), b=Positive())
def gamma(t: Array, a: Array, b: Array) -> Array:
    """Gamma."""
    return -log_gamma_survival(a, b * t)


@continuous_hazard("dss", b=Positive())
def delayed_s_shaped(t: Array, b: Array) -> Array:
    """Delayed S-shaped."""
    return -log_gamma_survival(2.0, b * t)


@continuous_hazard("pareto", a=Positive(), c=Positive())
def pareto(t: Array, a: Array, c: Array) -> Array:
    """Pareto of the second kind."""
    return a * np.log1p(t / c)


@continuous_hazard("tnorm", mu=Real(), sigma=Positive())
def truncated_normal(t: Array, mu: Array, sigma: Array) -> Array:
    """Truncated normal."""
    return -log_truncated_normal_survival(-mu / sigma, t / sigma)


@continuous_hazard("lnorm", mu=Real(), sigma=Positive())
def log_normal(t: Array, mu: Array, sigma: Array) -> Array:
    """Log-normal."""
    return -log_normal_survival((np.log(t) - mu) / sigma)


@continuous_hazard("tlogist", aliases=["iss"], mu=Real(), sigma=Positive())
def truncated_logistic(t: Array, mu: Array, sigma: Array) -> Array:
    """Truncated logistic, or inflection S-shaped."""
    width = t / sigma
    return softplus(width + log1mexp(width) - softplus(mu / sigma))


@continuous_hazard("llogist", mu=Real(), sigma=Positive())
def log_logistic(t: Array, mu: Array, sigma: Array) -> Array:
    """Log-logistic."""
    return softplus((np.log(t) - mu) / sigma)


@continuous_hazard("txvmax", mu=Real(), sigma=Positive())
def truncated_extreme_value_max(t: Array, mu: Array, sigma: Array) -> Array:
    """Truncated largest extreme value."""
    width, start = t / sigma, -mu / sigma
    end = start + width
    log_found = log_gumbel_survival(start - log1mexp(width)) - np.exp(-end)
    return softplus(log_found - log_gumbel_survival(end))


@continuous_hazard("lxvmax", mu=Real(), sigma=Positive())
def log_extreme_value_max(t: Array, mu: Array, sigma: Array) -> Array:
    """Log largest extreme value, or Fréchet."""
    return -log_gumbel_survival((np.log(t) - mu) / sigma)


@continuous_hazard("txvmin", mu=Real(), sigma=Positive())
def truncated_extreme_value_min(t: Array, mu: Array, sigma: Array) -> Array:
    """Truncated smallest extreme value, or Gompertz."""
    return np.exp((t - mu) / sigma) * -np.expm1(-t / sigma)


@continuous_hazard("lxvmin", aliases=["weibull"], mu=Real(), sigma=Positive())
def log_extreme_value_min(t: Array, mu: Array, sigma: Array) -> Array:
    """Log smallest extreme value, or Weibull."""
    return np.exp((np.log(t) - mu) / sigma)


@mean_shape("musa-okumoto", aliases=["mo"], c=Positive())
def musa_okumoto(t: Array, c: Array) -> Array:
    """Logarithmic Poisson, of Musa and Okumoto."""
    return np.log1p(c * t)


@mean_shape("power-law", aliases=["duane"], b=Positive())
def power_law(t: Array, b: Array) -> Array:
    """Power law, of Duane and Crow."""
    return np.exp(b * np.log(t))
