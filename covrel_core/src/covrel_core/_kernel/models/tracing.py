"""The only place where a contributed formula is called, and where autograd traces it.

Each parameter is spread over the whole batch × position grid. The formula is elementwise, so
one reverse pass then gives the derivative of every value in every parameter.
"""

import threading
from collections.abc import Callable, Iterable
from typing import TypeVar

import autograd.builtins
import numpy as np
from autograd import make_vjp
from autograd.extend import defvjp, primitive

from ..data.series import Array
from .domains import FaultCount
from .hazard import Hazard

# Takes a weight for each output, and gives ∂(Σ weight·output)/∂θ, as batch × parameter × position.
Pullback = Callable[..., Array]
_Value = TypeVar("_Value")

# autograd numbers its traces with one counter for the whole process. Two threads that trace at
# once can draw the same number for nested traces, and then get wrong derivatives in silence.
_TRACING = threading.RLock()


def differentiate(function: Callable[..., _Value], at: Array | float) -> tuple[Pullback, _Value]:
    """The function that pulls a gradient back through `function`, and its value."""
    with _TRACING:
        return make_vjp(function)(at)


@primitive
def _tap(root: float, values: Array, sink: Array) -> Array:
    """`values`, made to depend on `root`; the gradient that flows back is left in `sink`."""
    return values


def _drain(_: Array, root: float, values: Array, sink: Array) -> Callable[[Array], float]:
    def store(gradient: Array) -> float:
        sink[...] = gradient
        return 0.0

    return store


defvjp(_tap, _drain)


def _outputs(
    hazard: Hazard, x: Array, theta: Iterable[Array], shape: tuple[int, ...], slope: bool
) -> list[Array]:
    def formula(at: Array) -> Array:
        value = hazard.formula(at, *theta)
        return value if getattr(value, "shape", ()) == shape else value + np.zeros(shape)

    if not slope:
        return [formula(x)]
    pull, value = differentiate(formula, np.broadcast_to(x, shape))
    return [value, pull(np.ones(shape))]


def evaluate(
    hazard: Hazard, x: Array, theta: Array, *, slope: bool = False, batched: bool = True
) -> list[Array]:
    """The formula at positions `x` for each row of `theta`; with `slope`, also its d/dx."""
    shape = (len(theta), x.shape[-1])
    if batched:
        return _outputs(hazard, x, theta.T[:, :, None], shape, slope)
    rows = zip(np.broadcast_to(x, shape), theta, strict=True)
    results = [_outputs(hazard, at, row, at.shape, slope) for at, row in rows]
    return list(np.array(results, dtype=float).swapaxes(0, 1))


def trace(
    hazard: Hazard, x: Array, theta: Array, *, slope: bool = False, batched: bool = True
) -> tuple[list[Array], Pullback]:
    """As `evaluate`, with the means to differentiate the outputs in the parameters."""
    if not batched or not theta.shape[1]:
        return _trace_by_differences(hazard, x, theta, slope, batched)
    shape = (len(theta), x.shape[-1])
    jacobian = np.zeros((shape[0], theta.shape[1], shape[1]))
    spread = np.repeat(theta.T[:, :, None], shape[1], axis=2)

    def traced(root: float) -> Array:
        taps = [_tap(root, values, jacobian[:, j]) for j, values in enumerate(spread)]
        outputs = _outputs(hazard, x, taps, shape, slope)
        return autograd.builtins.tuple(outputs) if slope else outputs[0]

    pull, outputs = differentiate(traced, 0.0)

    def pullback(*weights: Array) -> Array:
        pull(weights if slope else weights[0])
        return jacobian

    return (list(outputs) if slope else [outputs]), pullback


def _trace_by_differences(
    hazard: Hazard, x: Array, theta: Array, slope: bool, batched: bool
) -> tuple[list[Array], Pullback]:
    """For a formula that takes one set of parameters at a time."""

    def at(parameters: Array) -> list[Array]:
        return evaluate(hazard, x, parameters, slope=slope, batched=batched)

    def pullback(*weights: Array) -> Array:
        jacobian = np.zeros((*theta.shape, x.shape[-1]))
        for j, domain in enumerate(hazard.domains.values()):
            lower = x.max() - 1 if isinstance(domain, FaultCount) else domain.lower
            room = np.minimum(theta[:, j] - lower, domain.upper - theta[:, j])
            step = np.zeros_like(theta)
            step[:, j] = 1e-5 * np.where(np.isfinite(room), room, 1 + np.abs(theta[:, j]))
            above, below = theta + step, theta - step
            width = (above - below)[:, [j]]  # rounding shortens it, to 0 hard by a limit
            for weight, high, low in zip(weights, at(above), at(below), strict=True):
                jacobian[:, j] += weight * (high - low) / np.where(width > 0, width, np.inf)
        return jacobian

    return at(theta), pullback
