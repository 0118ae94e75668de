"""Tries a formula once before it is fitted, so that a mistake in it gets a plain message."""

from __future__ import annotations

import functools

import autograd.numpy as anp
import numpy as np
from autograd import grad

from .._data.series import Array
from .._errors import PluginError
from .domains import Axis, FaultCount
from .hazard import Hazard
from .tracing import evaluate, trace

_POSITIONS = np.array([1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0])


def _trial_parameters(hazard: Hazard) -> Array:
    """Three unremarkable sets of parameters."""
    theta = np.empty((3, len(hazard.domains)))
    for j, domain in enumerate(hazard.domains.values()):
        lower = _POSITIONS[-1] if isinstance(domain, FaultCount) else domain.lower
        axis = Axis(lower, domain.upper)
        usable = domain.start is not None and domain.start > lower
        centre = axis.position(np.array(domain.start)) if usable else 0.0
        theta[:, j] = axis.value(centre + np.roll([-0.4, 0.1, 0.3], j))[0]
    return theta


@functools.lru_cache(maxsize=256)
def takes_batches(hazard: Hazard) -> bool:
    """Whether the formula broadcasts over a batch. Raises `PluginError` if it is unusable."""
    theta = _trial_parameters(hazard)
    with np.errstate(all="ignore"):
        try:
            (single,) = evaluate(hazard, _POSITIONS, theta, batched=False)
            if theta.shape[1]:
                gradient = grad(lambda row: anp.sum(hazard.formula(_POSITIONS, *row)))(theta[1])
        except Exception as error:
            raise PluginError(
                f"its formula raised {type(error).__name__}. Write it with autograd.numpy."
            ) from error
        if theta.shape[1] and not np.isfinite(gradient).all():
            raise PluginError("its formula has a NaN gradient.")
        try:
            (together,), pullback = trace(hazard, _POSITIONS, theta)
            pullback(np.ones_like(together))
            return bool(np.allclose(together, single, rtol=1e-9, atol=0, equal_nan=True))
        except Exception:
            return False
