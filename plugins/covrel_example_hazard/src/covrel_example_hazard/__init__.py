"""A whole covrel plugin, as a third party would write it."""

from typing import Any

import autograd.numpy as np
from covrel_core import Hazard, Positive, discrete_hazard, hookimpl


@discrete_hazard("dll", scale=Positive(), shape=Positive())
def discrete_log_logistic(i: Any, scale: Any, shape: Any) -> Any:
    """Discrete log-logistic.

    A defect stays hidden for i intervals with the chance S(i) = 1 / (1 + (i / scale)^shape),
    and this is 1 − S(i) / S(i − 1).
    """
    return (1 - np.power(1 - 1 / i, shape)) / (1 + np.power(scale / i, shape))


@hookimpl
def covrel_hazards() -> list[Hazard]:
    return [discrete_log_logistic]
