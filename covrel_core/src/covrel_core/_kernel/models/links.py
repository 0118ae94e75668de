"""How covariates change the chance h of finding a defect in an interval.

A link takes s = ln(1 − h) and η = x·β. It gives q = ln(1 − p) for the changed chance p, with
∂q/∂s and ∂q/∂η.
"""

from typing import Literal

import numpy as np

from ...special import log1mexp, log_normal_survival, softplus
from ..data.series import Array

Link = Literal["cox", "logit", "probit"]


def _cox(s: Array, eta: Array) -> tuple[Array, Array, Array]:
    g = np.exp(eta)
    q = g * s
    return q, g, q


def _logit(s: Array, eta: Array) -> tuple[Array, Array, Array]:
    q = -softplus(log1mexp(-s) - s + eta)
    return q, np.expm1(q) / np.expm1(s), np.expm1(q)


def _probit(s: Array, eta: Array) -> tuple[Array, Array, Array]:
    from scipy.special import ndtri_exp

    base = -ndtri_exp(s)
    u = base + eta
    q = log_normal_survival(u)
    by_eta = -np.exp(-u * u / 2 - q) / np.sqrt(2 * np.pi)
    return q, np.exp(s - q - eta * (base + eta / 2)), by_eta


LINKS = {"cox": _cox, "logit": _logit, "probit": _probit}
